# shellcheck shell=bash
# Sourced by every *_test.sh. The functions print Markdown, which plextest script
# joins under --markdown, and leave the verdict to the exit status.
set -euo pipefail

: "${PLEXTEST_BINARY:?run this with plextest script, or set PLEXTEST_BINARY to the binary}"
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
if [ -n "${PLEXTEST_TMPDIR-}" ]; then
	work=$PLEXTEST_TMPDIR
else
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
fi
binary=$PLEXTEST_BINARY
output=$work/output

# The settings of the run around a script must not reach the runs inside it.
unset "${!PLEXTEST_@}" "${!GITHUB_@}" GOWORK
export PLEXTEST_CACHE_DIR=$work/cache PLEXTEST_USER_CONFIG=off
mkdir "$work/repo"
cd "$work/repo"
: >plextest.yaml

# describe TEXT says what the script shows.
describe() { printf '%s\n\n' "$1"; }

# fail REASON ends the script, and names the line of the test that found the fault.
fail() {
	local outermost=$((${#BASH_SOURCE[@]} - 1))
	printf '\n**Reason**: %s:%s: %s\n' "${BASH_SOURCE[outermost]##*/}" "${BASH_LINENO[outermost - 1]}" "$1"
	exit 1
}

# skip REASON ends the script as a skip.
skip() {
	printf '\n**Reason**: %s\n' "$1"
	exit 77
}

# write FILE saves standard input in the test's repository.
write() {
	mkdir -p "$(dirname "$1")"
	cat >"$1"
}

# show_run STATUS WANTED ARGUMENT... prints a finished run and checks its exit status.
show_run() {
	local status=$1 wanted=$2
	shift 2
	printf '~~~~console\n$ plextest %s\n%s\n~~~~\n\n' "$*" "$(cat "$output")"
	[ "$status" -eq "$wanted" ] || fail "exit status $status, want $wanted"
}

# expect_exit STATUS ARGUMENT... runs the binary, which has to end with that status.
expect_exit() {
	local wanted=$1 status=0
	shift
	"$binary" "$@" >"$output" 2>&1 || status=$?
	show_run "$status" "$wanted" "$@"
}

# expect_output TEXT looks for the text in the last run's output.
expect_output() { grep -qF -- "$1" "$output" || fail "the output lacks: $1"; }

# await COMMAND... waits up to a minute for the command to succeed.
await() {
	local tries
	for ((tries = 0; tries < 600; tries++)); do
		"$@" && return
		sleep 0.1
	done
	fail "gave up waiting for: $*"
}

# helper NAME ARGUMENT... runs scripts/helpers/NAME.go, which has to succeed.
helper() {
	local name=$1 complaint
	shift
	complaint=$(go run "$root/scripts/helpers/$name.go" "$@" 2>&1) || fail "${complaint%%$'\n'*}"
}
