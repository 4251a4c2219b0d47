//go:build integration && linux

package commands

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// onSmallDisk runs a shell script, in which $0 is plextest, with a disk of some size at dir.
func onSmallDisk(r *Repo, dir, size, script string) Outcome {
	Must(r.T, os.MkdirAll(dir, 0o777))
	run := func(script string) Outcome {
		return r.Tool("unshare", "-rm", "sh", "-c", `mount -t tmpfs -o size="$2" tmpfs "$1" && `+script, Binary, dir, size)
	}
	if run("true").Code != 0 {
		r.T.Skip("this user cannot mount a file system")
	}
	return run(script)
}

func TestAReportThatCannotBeWrittenLeavesNoGreenOne(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- plextest.yaml --\n-- scripts/a_test.sh --\n")
	const isRed = `"exit_code":3`
	// There is room for the two small reports, but not for their replacements beside them.
	onSmallDisk(r, r.Path("small"), "8k",
		`"$0" script --junit small/junit.xml --json small/result.json --html small/page.html; cat small/*`).
		Shows("a report was not written", `<error message="a report was not written`, isRed).Hides("PASS:")

	// These fail after the files are in place.
	r.Run("script", "--json", "result.json", "--go-json", "/dev/full").Exits(3)
	if !strings.Contains(r.Read("result.json"), isRed) {
		t.Error("the result is green after the stream failed")
	}
	r.Setenv("GITHUB_ACTIONS=true", "GITHUB_STEP_SUMMARY=/dev/full")
	r.Run("script", "--json", "result.json", "--go-json", "events.json").Exits(3)
	if _, err := os.Stat(r.Path("events.json")); err == nil || !strings.Contains(r.Read("result.json"), isRed) {
		t.Error("a report is green after the step summary failed")
	}
}

func TestARedRunThatCannotWriteAReportRemovesTheOldOne(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- plextest.yaml --\n-- scripts/a_test.sh --\ntest ! -e broken\n")
	onSmallDisk(r, r.Path("small"), "4k",
		`"$0" script --junit small/junit.xml >/dev/null && touch broken && "$0" script --junit small/junit.xml;
		echo "exit $?"; cat small/* | grep 'failures="0"'`).Shows("exit 1").Hides("<testsuite")
}

func TestALoudScriptPassesWithASmallCacheAndAFullOneIsExit3(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script:
  commands: [{name: tool, run: 'echo "<testsuite><testcase/></testsuite>" | tee "$PLEXTEST_JUNIT_FILE"'}]
-- scripts/loud_test.sh --
yes | head -c 5000000
`)
	onSmallDisk(r, r.Cache, "2m", `"$0" script && "$0" script`).Exits(0)
	onSmallDisk(r, r.Cache, "2m", `{ cat /dev/zero >"$1/filler"; "$0" script; }`).Exits(3).
		Shows("no room left", "ok    scripts loud_test.sh")
}

func TestTheNextRunRemovesTheTemporaryFilesOfAKilledOne(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
-- scripts/a_test.sh --
[ ! -e killed ] || exit 0
mkdir "$TMPDIR/locked" && touch "$TMPDIR/locked/file" && chmod 500 "$TMPDIR/locked"
touch killed
kill -KILL $PPID
`)
	temp := t.TempDir()
	r.Setenv("TMPDIR=" + temp)
	leftovers := func() []string {
		outside, _ := filepath.Glob(filepath.Join(temp, "*"))
		beside, _ := filepath.Glob(r.Path("out/.plextest-*"))
		return append(outside, beside...)
	}
	r.Run("script", "--go-json", "out/events.json")
	if left := leftovers(); len(left) != 2 {
		t.Fatalf("the killed run left %q", left)
	}
	r.Run("script", "--go-json", "out/events.json").Exits(0)
	if left := leftovers(); len(left) > 0 {
		t.Errorf("%q are still there", left)
	}
}
