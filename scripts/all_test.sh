#!/usr/bin/env bash
# shellcheck source=scripts/test_common.sh
source "$(dirname "$0")/test_common.sh"

describe "plextest all runs the tiers in order, stops at a red one, and writes one set of reports."

write go.mod <<<$'module example.com/app\n\ngo 1.26.0'
write app_test.go <<'GO'
package app

import (
	"os"
	"testing"
)

func TestUnit(t *testing.T) {
	if os.Getenv("BREAK_UNIT") != "" {
		t.Error("broken")
	}
}
GO
write scripts/cli_test.sh <<<'echo "The script ran."'

expect_exit 0 all --json result.json --junit junit.xml --markdown report.md
helper json_assert result.json tiers.0.status=pass tiers.1.status=absent tiers.2.status=pass tiers.3.status=absent
helper junit_assert junit.xml TestUnit=pass cli_test.sh=pass
grep -qF 'The script ran.' report.md || fail "the Markdown lacks the script's own"

BREAK_UNIT=1 expect_exit 1 all --json result.json
helper json_assert result.json tiers.0.status=fail tiers.2.status=not_run tiers.3.status=absent

BREAK_UNIT=1 expect_exit 1 all --keep-going --junit junit.xml
helper junit_assert junit.xml TestUnit=failure cli_test.sh=pass
