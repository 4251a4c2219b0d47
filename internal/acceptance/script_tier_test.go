//go:build integration

package acceptance

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

// namedRow returns the one row of a run with that name.
func namedRow(t *testing.T, run *result.Run, name string) *result.Test {
	t.Helper()
	for _, tier := range run.Tiers {
		for _, row := range tier.Rows() {
			if row.Name == name {
				return row
			}
		}
	}
	t.Fatalf("the run has no row %q", name)
	return nil
}

const everyEnding = `
-- scripts/a_fails_test.sh --
#!/bin/bash
echo "## Heading of a"
no-such-program
-- scripts/b passes_test.sh --
#!/bin/sh
echo "Report of b"
-- scripts/c_skips_test.sh --
#!/bin/sh
echo "no IPv6 here"; exit 77
-- scripts/deep/d_xfail_test.sh --
#!/bin/sh
exit 1
-- scripts/deep/e_xfail_fixed_test.sh --
#!/bin/sh
`

func TestScriptsAllGetAVerdict(t *testing.T) {
	t.Parallel()
	r := newRepo(t, everyEnding)
	o, run := r.runJSON("script", "--markdown", "report.md")
	o.exits(1).shows("no IPv6 here", "rename it")
	wantVerdicts(t, run, "a_fails_test.sh=fail", "b passes_test.sh=pass", "c_skips_test.sh=skip", "d_xfail_test.sh=pass", "e_xfail_fixed_test.sh=fail")

	row := namedRow(t, run, "a_fails_test.sh")
	log, err := os.ReadFile(row.Log)
	if row.File != "scripts/a_fails_test.sh" || row.Line != 3 || err != nil || string(log) != row.Output || !strings.Contains(row.Reason, "exit status 127") {
		t.Errorf("the failure is %+v, with log %q, %v", row, log, err)
	}
	_, run = r.runJSON("script", strings.TrimPrefix(row.RerunCommand(), "plextest script "))
	wantVerdicts(t, run, "a_fails_test.sh=fail")

	summary, reports, _ := strings.Cut(r.read("report.md"), "\n---\n")
	if !strings.Contains(summary, "2 passed, 2 failed") || !strings.Contains(reports, "## Heading of a") || !strings.Contains(reports, "Report of b") {
		t.Errorf("the Markdown is\n%s\n---\n%s", summary, reports)
	}
}

func TestScriptsStopUnderFailFast(t *testing.T) {
	t.Parallel()
	o, run := newRepo(t, everyEnding).runJSON("script", "--fail-fast", "a_fails", "passes")
	o.exits(1)
	wantVerdicts(t, run, "a_fails_test.sh=fail", "b passes_test.sh=not_run")
}

func TestScriptsRunFromTheRootWithTheBinaryAndAFolderOfTheirOwn(t *testing.T) {
	t.Parallel()
	const check = `#!/bin/sh -eux
test -e plextest.yaml
test "$("$PLEXTEST_BINARY")" = built
test "$Colour" = green
test -z "$(cat)$(ls -A "$TMPDIR")"
mkdir -p "$TMPDIR/locked/in"; chmod 500 "$TMPDIR/locked"
echo "$TMPDIR" >>folders
`
	r := newRepo(t, `
-- plextest.yaml --
script:
  build: echo once >>builds && mkdir -p 'my bin' && cp app.sh 'my bin/app'
  binary: my bin/app
  env: {Colour: green}
-- app.sh --
#!/bin/sh
echo built
-- scripts/a_test.sh --
`+check+"-- scripts/b_test.sh --\n"+check)
	r.cwd = "scripts"
	r.tool("sh", "-c", `echo typed | "$0" script`, binary).exits(0).shows("2 passed")
	if builds := r.read("builds"); builds != "once\n" {
		t.Errorf("the build ran as %q", builds)
	}
	folders := strings.Fields(r.read("folders"))
	left, _ := filepath.Glob(folders[0])
	if folders[0] == folders[1] || len(left) > 0 {
		t.Errorf("the scripts had %q, and %q is left", folders, left)
	}
}

func TestScriptsDoNotRunWithoutTheirBinary(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "-- scripts/a_test.sh --\n-- notes.txt --\n")
	for _, c := range []struct {
		settings, shown string
		code            int
	}{
		{"{binary: app}", "build it first", 3},
		{"{binary: app, build: 'true'}", "missing after script.build", 3},
		{"{binary: notes.txt}", "chmod +x", 3},
		{"{build: 'echo syntax error; false; true'}", "syntax error", 1},
		{"{build: no-such-make}", "no-such-make", 3},
	} {
		r.write("plextest.yaml", "script: "+c.settings)
		o, run := r.runJSON("script")
		o.exits(c.code).shows(c.shown)
		wantVerdicts(t, run, "a_test.sh=not_run")
	}
}

func TestScriptsLeaveNoChildAndNoChildHangsThem(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- scripts/daemon_test.sh --
sleep 900 & echo $! >daemon.pid
-- scripts/hangs_xfail_test.sh --
trap '' TERM
sleep 900 & echo $! >stubborn.pid
wait
`)
	r.run("script", "daemon").exits(0)
	awaitEndOf(r, "daemon.pid")
	r.setenv("PLEXTEST_SCRIPT_TIMEOUT=2s")
	r.run("script", "hangs").exits(1).shows("timed out after 2s")
	awaitEndOf(r, "stubborn.pid")
}

func TestScriptsThatAShellCannotReadAreExplained(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "-- scripts/bash_by_default_test.sh --\n[[ a == a ]]\n-- scripts/sources_test.sh --\nset -e\n. scripts/common.sh\n")
	r.write("scripts/common.sh", "\r\n")
	r.write("scripts/crlf_xfail_test.sh", "#!/bin/sh\r\nexit 1\r\n")
	r.write("scripts/interpreter_xfail_test.sh", "#!/usr/bin/env no-such-shell\n")
	r.write("scripts/no_run_bit_test.sh", "#!/bin/sh\n")
	must(t, os.Chmod(r.path("scripts/no_run_bit_test.sh"), 0o644))
	must(t, os.Symlink("gone", r.path("scripts/link_test.sh")))

	_, run := r.runJSON("script")
	wantVerdicts(t, run, "bash_by_default_test.sh=pass", "no_run_bit_test.sh=pass",
		"sources_test.sh=fail", "crlf_xfail_test.sh=fail", "interpreter_xfail_test.sh=fail", "link_test.sh=fail")
	for name, cause := range map[string]string{
		"sources_test.sh": "CRLF", "crlf_xfail_test.sh": "CRLF", "interpreter_xfail_test.sh": "no-such-shell is not installed", "link_test.sh": "cannot read",
	} {
		if reason := namedRow(t, run, name).Reason; !strings.Contains(reason, cause) {
			t.Errorf("%s: the reason %q lacks %q", name, reason, cause)
		}
	}
}

func TestScriptsAreRetriedShardedAndRerun(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- scripts/steady_test.sh --
-- scripts/alternates_test.sh --
rm mark || ! touch mark
`)
	_, run := r.runJSON("script", "--retries", "1")
	wantVerdicts(t, run, "steady_test.sh=pass", "alternates_test.sh=flaky")

	r.run("script", "--shard", "1/2", "--json", "1.json")
	r.run("script", "--shard", "2/2", "--json", "2.json")
	_, run = r.runJSON("report", "1.json", "2.json")
	wantVerdicts(t, run, "steady_test.sh=pass", "alternates_test.sh=fail")

	_, run = r.runJSON("script", "--failed")
	wantVerdicts(t, run, "alternates_test.sh=pass")

	_, run = r.runJSON("script", "--stress", "6", "alternates")
	if got := *namedRow(t, run, "alternates_test.sh").Stress; got != (result.Stress{Runs: 6, Failures: 3}) {
		t.Errorf("stress counted %+v", got)
	}
}

func TestAChangedScriptAffectsOnlyItself(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "-- scripts/a_test.sh --\n-- scripts/b_test.sh --\n")
	r.tool("sh", "-ec", "git init -q; git add .; git -c user.name=test -c user.email=test@example.com commit -qm start").exits(0)
	r.write("scripts/a_test.sh", "true\n")
	_, run := r.runJSON("script", "--changed=HEAD")
	wantVerdicts(t, run, "a_test.sh=pass")
	r.write("main.go", "package main\n")
	_, run = r.runJSON("script", "--changed=HEAD")
	wantVerdicts(t, run, "a_test.sh=pass", "b_test.sh=pass")
}

func TestScriptsSeeTheImagesThatNameTheirTier(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- plextest.yaml --
preclean: {scope: project}
images:
  - {name: localhost/plextest-test/for-scripts, tiers: [script]}
  - {name: localhost/plextest-test/not-for-scripts}
-- Dockerfile --
FROM scratch
COPY plextest.yaml /
-- scripts/a_test.sh --
docker image inspect localhost/plextest-test/for-scripts && ! docker image inspect localhost/plextest-test/not-for-scripts
`)
	defer r.run("preclean")
	r.run("script").exits(0)
}

func TestNoScriptsIsExit5(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "-- scripts/test_common.sh --\n")
	r.run("script").exits(5).shows("no *_test.sh under scripts")
	r.write("scripts/proxy_test.sh", "")
	r.run("script", "porxy").exits(5).shows(`did you mean "proxy"?`)
	r.run("script", "proxy", "porxy").exits(2)
	r.run("script", "--", "-v").exits(2).shows("script.env")
}
