#!/usr/bin/env bash
# shellcheck source=scripts/test_common.sh
source "$(dirname "$0")/test_common.sh"

describe "Each way that a run can end has an exit status of its own."

expect_exit 5 script
write scripts/slow_test.sh <<<'sleep 0.01'
expect_exit 0 script

expect_exit 2 script --junti junit.xml
expect_output 'did you mean "--junit"'

PLEXTEST_SCRIPT_BINARY=bin/app expect_exit 3 script
expect_output 'script.binary bin/app is missing'

PLEXTEST_SCRIPT_BUDGET_TEST=1ms expect_exit 0 script
PLEXTEST_SCRIPT_BUDGET_TEST=1ms expect_exit 4 script --enforce-budgets

write scripts/red_test.sh <<<'exit 9'
expect_exit 1 script
