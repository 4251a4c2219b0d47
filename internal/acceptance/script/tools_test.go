//go:build integration

package script

import (
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

const batsOn = "-- plextest.yaml --\nscript: {bats: true}\n"

func TestBatsFilesRunOnlyWhenAskedFor(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- scripts/a_test.sh --
-- scripts/setup_suite.bash --
setup_suite() { export WHO=Ada; }
-- scripts/cli/a.bats --
@test "greets $WHO (twice)" { [ "$WHO" = Ada ]; }
@test "fails" {
  echo the detail
  false
}
@test "prints" { skip "no printer"; }
`)
	r.Run("script").Exits(0).Shows("set script.bats to true")

	r.Add(batsOn)
	o, run := r.RunJSON("script")
	o.Exits(1).Shows("no printer").Hides("script.bats")
	WantVerdicts(t, run, "a_test.sh=pass", "greets $WHO (twice)=pass", "fails=fail", "prints=skip")
	fails := NamedRow(t, run, "fails")
	if fails.File != "scripts/cli/a.bats" || fails.Line != 4 || fails.Reason != "`false' failed" ||
		!strings.Contains(fails.Output, "the detail") {
		t.Errorf("the failure is %+v", fails)
	}
	_, run = r.RunJSON("script", "--failed")
	WantVerdicts(t, run, "fails=fail")
	_, run = r.RunJSON("script", "twice")
	WantVerdicts(t, run, "greets $WHO (twice)=pass")
	r.Tool("sh", "-c", `"$0"`+strings.TrimPrefix(fails.RerunCommand(), "plextest"), Binary).Exits(1).
		Shows("0 passed, 1 failed")
}

func TestBatsFailingOutsideAnyTestIsRed(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, batsOn)
	for source, shown := range map[string]string{
		"setup_file() { false; }":    "setup_file failed",
		"teardown_file() { false; }": "teardown_file failed",
		"@test a { true; }":          "uplicate test name",
		"if then":                    "syntax error",
	} {
		r.Write("scripts/a.bats", source+"\n@test a { true; }\n")
		r.Run("script", "--retries", "1").Exits(1).Shows(shown)
	}
}

func TestBatsFilesAndCommandsAreShardedAndRetried(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script: {bats: true, commands: [{name: tool, run: sh tool.sh}]}
-- tool.sh --
[ -e tool-ran ] || body='<failure message="cold"/>'
touch tool-ran
echo "<testsuite><testcase name='warms'>$body</testcase><testcase name='steady'/></testsuite>" >"$PLEXTEST_JUNIT_FILE"
-- scripts/a.bats --
@test "counts" { echo once >>counted; }
@test "warms" { [ -e bats-ran ] || (touch bats-ran; false); }
`)
	r.Run("script", "--retries", "1", "--shard", "1/2", "--json", "1.json").Exits(0)
	r.Run("script", "--retries", "1", "--shard", "2/2", "--json", "2.json").Exits(0)
	_, run := r.RunJSON("report", "1.json", "2.json")
	WantVerdicts(t, run, "counts=pass", "warms=flaky", "tool=flaky", "tool/warms=flaky", "tool/steady=pass")
	// The retry leaves it out, and the check of the original order does not.
	if counted := r.Read("counted"); counted != "once\nonce\n" {
		t.Errorf("the test that passed ran as %q", counted)
	}
}

func TestACommandIsJudgedByItsExitStatusAndItsReport(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script:
  commands:
  - {name: plain, run: 'true'}
  - {name: agrees, run: 'cp green.xml "$PLEXTEST_JUNIT_FILE"'}
  - {name: status, run: 'cp green.xml "$PLEXTEST_JUNIT_FILE"; exit 77'}
  - {name: report, run: 'cp red.xml "$PLEXTEST_JUNIT_FILE"'}
  - {name: cut, run: 'head -c 20 green.xml >"$PLEXTEST_JUNIT_FILE"'}
  - {name: empty, run: 'echo "<testsuites/>" >"$PLEXTEST_JUNIT_FILE"'}
  - {name: unwritten, run: 'echo "$PLEXTEST_JUNIT_FILE"'}
-- green.xml --
<testsuite><testcase name="a"/></testsuite>
-- red.xml --
<testsuite><testcase name="a" file="red.xml" line="1"><failure message="2 is not 3"/></testcase></testsuite>
`)
	o, run := r.RunJSON("script")
	o.Exits(1).Shows("2 is not 3", "red.xml:1", "cannot be read", "holds no test", "wrote no report")
	WantVerdicts(t, run, "plain=pass", "agrees=pass", "agrees/a=pass", "status=fail", "status/a=pass",
		"report=fail", "report/a=fail",
		"cut=fail", "empty=fail", "unwritten=fail")
	_, run = r.RunJSON("script", "plain")
	WantVerdicts(t, run, "plain=pass")
}

func TestScriptsBatsFilesAndCommandsGetWhatTheSetUpHandsOn(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script:
  bats: true
  setup: ['echo PORT=81 >>"$PLEXTEST_ENV_FILE"']
  commands: [{name: tool, run: 'test "$PORT" = 81'}]
-- scripts/a_test.sh --
test "$PORT" = 81
-- scripts/a.bats --
@test "port" { test "$PORT" = 81; }
`)
	_, run := r.RunJSON("script")
	WantVerdicts(t, run, "a_test.sh=pass", "port=pass", "tool=pass")
}

func TestScriptsStartInTheirWorkdir(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script: {workdir: scripts, build: test -f plextest.yaml}
-- scripts/a_test.sh --
test -f a_test.sh && test -f "$PWD/a_test.sh"
`)
	r.Run("script").Exits(0)
	r.Setenv("PLEXTEST_SCRIPT_WORKDIR=gone")
	r.Run("script").Exits(2).Shows("there is no folder gone")
}
