package script

import (
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

func TestJudge(t *testing.T) {
	const plain, xfail = File("scripts/a_test.sh"), File("scripts/a_xfail_test.sh")
	failed := proc.Exit{Code: 1, Status: "exit status 1"}
	for _, c := range []struct {
		name    string
		file    File
		exit    proc.Exit
		output  string
		verdict result.Verdict
		reason  string
		line    int
	}{
		{"output is no verdict", plain, proc.Exit{}, "**Status**: FAIL\n", result.Pass, "", 0},
		{"last line", plain, failed, "PASS\nno port\n```\n\n", result.Fail, "exit status 1: no port", 1},
		{"stated reason", plain, failed, "**Reason**: no cert\ncleaning up\n", result.Fail, "exit status 1: no cert", 1},
		{"bash's line", plain, failed, "/r/scripts/a_test.sh: line 12: x: unbound\n", result.Fail, "unbound", 12},
		{"dash's line", plain, failed, "scripts/a_test.sh: 7: x: not found\n", result.Fail, "not found", 7},
		{"another script's line", plain, failed, "data_test.sh:9: no\n", result.Fail, "no", 1},
		{"skip", plain, proc.Exit{Code: 77}, "no IPv6\n", result.Skip, "no IPv6", 1},
		{"expected failure", xfail, failed, "", result.Pass, "failed as expected", 0},
		{"unexpected pass", xfail, proc.Exit{}, "", result.Fail, "rename it", 1},
		{"expected failure that skips", xfail, proc.Exit{Code: 77, Status: "exit status 77"}, "",
			result.Skip, "exit status 77", 1},
		{"expected failure that hangs", xfail, proc.Exit{Code: -1, TimedOut: true}, "",
			result.Fail, "timed out after 1m0s", 1},
		{"expected failure cut short", xfail, proc.Exit{Code: -1, Interrupted: true}, "", result.Fail, "interrupted", 1},
		{"time-out that a trap turns into 0", plain, proc.Exit{TimedOut: true}, "", result.Fail, "timed out", 1},
		{"sourced CRLF", xfail, failed, "c.sh: line 2: $'\\r': command not found\n", result.Fail, "CRLF", 1},
		{"xfail in the folder only", "a_xfail_b/a_test.sh", failed, "", result.Fail, "exit status 1", 1},
	} {
		row := judge(c.file, c.exit, time.Minute, c.output)
		if row.Verdict != c.verdict || !strings.Contains(row.Reason, c.reason) || row.Line != c.line {
			t.Errorf("%s: got %s, %q, line %d; want %s, %q, line %d",
				c.name, row.Verdict, row.Reason, row.Line, c.verdict, c.reason, c.line)
		}
	}
}

func FuzzJudge(f *testing.F) {
	f.Add("a_test.sh", "a_test.sh:3: \x1b[31mno\n")
	f.Add("\xff(_test.sh", "**Reason**:")
	f.Fuzz(func(t *testing.T, name, output string) {
		row := judge(File(name), proc.Exit{Code: 1, Status: "exit status 1"}, 0, output)
		if row.Verdict == result.Fail && (row.Line < 1 || strings.Contains(row.Reason, "\n")) {
			t.Errorf("line %d, reason %q", row.Line, row.Reason)
		}
		if !File(name).ExpectedToFail() && row.Verdict != result.Fail {
			t.Errorf("the output turned exit status 1 into %s", row.Verdict)
		}
	})
}
