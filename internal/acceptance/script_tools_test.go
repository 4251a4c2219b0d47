//go:build integration

package acceptance

import (
	"strings"
	"testing"
)

const batsOn = "-- plextest.yaml --\nscript: {bats: true}\n"

func TestBatsFilesRunOnlyWhenAskedFor(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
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
	r.run("script").exits(0).shows("set script.bats to true")

	r.add(batsOn)
	o, run := r.runJSON("script")
	o.exits(1).shows("no printer").hides("script.bats")
	wantVerdicts(t, run, "a_test.sh=pass", "greets $WHO (twice)=pass", "fails=fail", "prints=skip")
	fails := namedRow(t, run, "fails")
	if fails.File != "scripts/cli/a.bats" || fails.Line != 4 || fails.Reason != "`false' failed" || !strings.Contains(fails.Output, "the detail") {
		t.Errorf("the failure is %+v", fails)
	}
	_, run = r.runJSON("script", "--failed")
	wantVerdicts(t, run, "fails=fail")
	_, run = r.runJSON("script", "twice")
	wantVerdicts(t, run, "greets $WHO (twice)=pass")
	r.tool("sh", "-c", `"$0"`+strings.TrimPrefix(fails.RerunCommand(), "plextest"), binary).exits(1).shows("0 passed, 1 failed")
}

func TestBatsFailingOutsideAnyTestIsRed(t *testing.T) {
	t.Parallel()
	r := newRepo(t, batsOn)
	for source, shown := range map[string]string{
		"setup_file() { false; }":    "setup_file failed",
		"teardown_file() { false; }": "teardown_file failed",
		"@test a { true; }":          "uplicate test name",
		"if then":                    "syntax error",
	} {
		r.write("scripts/a.bats", source+"\n@test a { true; }\n")
		r.run("script", "--retries", "1").exits(1).shows(shown)
	}
}

func TestBatsFilesAndCommandsAreShardedAndRetried(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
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
	r.run("script", "--retries", "1", "--shard", "1/2", "--json", "1.json").exits(0)
	r.run("script", "--retries", "1", "--shard", "2/2", "--json", "2.json").exits(0)
	_, run := r.runJSON("report", "1.json", "2.json")
	wantVerdicts(t, run, "counts=pass", "warms=flaky", "tool=flaky", "tool/warms=flaky", "tool/steady=pass")
	if counted := r.read("counted"); counted != "once\n" {
		t.Errorf("the test that passed ran as %q", counted)
	}
}

func TestACommandIsJudgedByItsExitStatusAndItsReport(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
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
	o, run := r.runJSON("script")
	o.exits(1).shows("2 is not 3", "red.xml:1", "cannot be read", "holds no test", "wrote no report")
	wantVerdicts(t, run, "plain=pass", "agrees=pass", "agrees/a=pass", "status=fail", "status/a=pass", "report=fail", "report/a=fail",
		"cut=fail", "empty=fail", "unwritten=fail")
	_, run = r.runJSON("script", "plain")
	wantVerdicts(t, run, "plain=pass")
}

func TestScriptsBatsFilesAndCommandsGetWhatTheSetUpHandsOn(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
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
	_, run := r.runJSON("script")
	wantVerdicts(t, run, "a_test.sh=pass", "port=pass", "tool=pass")
}

func TestScriptsStartInTheirWorkdir(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- plextest.yaml --
script: {workdir: scripts, build: test -f plextest.yaml}
-- scripts/a_test.sh --
test -f a_test.sh && test -f "$PWD/a_test.sh"
`)
	r.run("script").exits(0)
	r.setenv("PLEXTEST_SCRIPT_WORKDIR=gone")
	r.run("script").exits(2).shows("there is no folder gone")
}
