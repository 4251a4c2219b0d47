#!/usr/bin/env bash
# shellcheck source=scripts/test_common.sh
source "$(dirname "$0")/test_common.sh"

describe "SIGTERM ends a script's children, and the reports are still written."

write scripts/a_test.sh <<'SCRIPT'
(trap 'touch child-ended; exit' TERM; touch child-started; sleep 600 & wait) &
trap wait TERM
wait
SCRIPT
write scripts/b_test.sh <<<'touch b-ran'

"$binary" script --json result.json --junit junit.xml >"$output" 2>&1 &
plextest=$!
await test -e child-started
kill -TERM "$plextest"
status=0
wait "$plextest" || status=$?
show_run "$status" 143 script

[ -e child-ended ] || fail "the script's child got no SIGTERM"
[ ! -e b-ran ] || fail "a script started after the signal"
helper json_assert result.json signal=15 tiers.0.counts.failed=1 tiers.0.counts.not_run=1
[ -s junit.xml ] || fail "there is no JUnit file"
