#!/usr/bin/env bash
# shellcheck source=scripts/test_common.sh
source "$(dirname "$0")/test_common.sh"

describe "A reader that goes away changes neither the verdict nor the reports."

write scripts/a_test.sh <<<'until [ -e reader-gone ]; do sleep 0.05; done'
write scripts/b_test.sh <<<'exit 1'

status=0
"$binary" script --junit junit.xml | {
	head -n 1 >"$output"
	exec <&-
	touch reader-gone
} || status=$?
show_run "$status" 1 script
helper junit_assert junit.xml a_test.sh=pass b_test.sh=failure
