//go:build integration

package script

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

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
	r := NewRepo(t, everyEnding)
	o, run := r.RunJSON("script", "--markdown", "report.md")
	o.Exits(1).Shows("no IPv6 here", "rename it")
	WantVerdicts(t, run, "a_fails_test.sh=fail", "b passes_test.sh=pass", "c_skips_test.sh=skip",
		"d_xfail_test.sh=pass", "e_xfail_fixed_test.sh=fail")

	row := NamedRow(t, run, "a_fails_test.sh")
	log, err := os.ReadFile(row.Log)
	if row.File != "scripts/a_fails_test.sh" || row.Line != 3 || err != nil || string(log) != row.Output ||
		!strings.Contains(row.Reason, "exit status 127") {
		t.Errorf("the failure is %+v, with log %q, %v", row, log, err)
	}
	_, run = r.RunJSON("script", strings.TrimPrefix(row.RerunCommand(), "plextest script "))
	WantVerdicts(t, run, "a_fails_test.sh=fail")

	summary, reports, _ := strings.Cut(r.Read("report.md"), "\n---\n")
	if !strings.Contains(summary, "2 passed, 2 failed") || !strings.Contains(reports, "## Heading of a") ||
		!strings.Contains(reports, "Report of b") {
		t.Errorf("the Markdown is\n%s\n---\n%s", summary, reports)
	}
}

func TestScriptsStopUnderFailFast(t *testing.T) {
	t.Parallel()
	o, run := NewRepo(t, everyEnding).RunJSON("script", "--fail-fast", "a_fails", "passes")
	o.Exits(1)
	WantVerdicts(t, run, "a_fails_test.sh=fail", "b passes_test.sh=not_run")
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
	r := NewRepo(t, `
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
	r.Cwd = "scripts"
	r.Tool("sh", "-c", `echo typed | "$0" script`, Binary).Exits(0).Shows("2 passed")
	if builds := r.Read("builds"); builds != "once\n" {
		t.Errorf("the build ran as %q", builds)
	}
	folders := strings.Fields(r.Read("folders"))
	left, _ := filepath.Glob(folders[0])
	if folders[0] == folders[1] || len(left) > 0 {
		t.Errorf("the scripts had %q, and %q is left", folders, left)
	}
}

func TestScriptsDoNotRunWithoutTheirBinary(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- scripts/a_test.sh --\n-- notes.txt --\n")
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
		r.Write("plextest.yaml", "script: "+c.settings)
		o, run := r.RunJSON("script")
		o.Exits(c.code).Shows(c.shown)
		WantVerdicts(t, run, "a_test.sh=not_run")
	}
}

func TestScriptsLeaveNoChildAndNoChildHangsThem(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- scripts/daemon_test.sh --
sleep 900 & echo $! >daemon.pid
-- scripts/hangs_xfail_test.sh --
trap '' TERM
sleep 900 & echo $! >stubborn.pid
wait
`)
	r.Run("script", "daemon").Exits(0)
	AwaitEndOf(r, "daemon.pid")
	r.Setenv("PLEXTEST_SCRIPT_TIMEOUT=2s")
	r.Run("script", "hangs").Exits(1).Shows("timed out after 2s")
	AwaitEndOf(r, "stubborn.pid")
}

func TestScriptsThatAShellCannotReadAreExplained(t *testing.T) {
	t.Parallel()
	r := NewRepo(t,
		"-- scripts/bash_by_default_test.sh --\n[[ a == a ]]\n-- scripts/sources_test.sh --\nset -e\n. scripts/common.sh\n")
	r.Write("scripts/common.sh", "\r\n")
	r.Write("scripts/crlf_xfail_test.sh", "#!/bin/sh\r\nexit 1\r\n")
	r.Write("scripts/interpreter_xfail_test.sh", "#!/usr/bin/env no-such-shell\n")
	r.Write("scripts/no_run_bit_test.sh", "#!/bin/sh\n")
	Must(t, os.Chmod(r.Path("scripts/no_run_bit_test.sh"), 0o644))
	Must(t, os.Symlink("gone", r.Path("scripts/link_test.sh")))

	_, run := r.RunJSON("script")
	WantVerdicts(t, run, "bash_by_default_test.sh=pass", "no_run_bit_test.sh=pass",
		"sources_test.sh=fail", "crlf_xfail_test.sh=fail", "interpreter_xfail_test.sh=fail", "link_test.sh=fail")
	for name, cause := range map[string]string{
		"sources_test.sh": "CRLF", "crlf_xfail_test.sh": "CRLF",
		"interpreter_xfail_test.sh": "no-such-shell is not installed", "link_test.sh": "cannot read",
	} {
		if reason := NamedRow(t, run, name).Reason; !strings.Contains(reason, cause) {
			t.Errorf("%s: the reason %q lacks %q", name, reason, cause)
		}
	}
}

func TestScriptsAreRetriedShardedAndRerun(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- scripts/steady_test.sh --
-- scripts/alternates_test.sh --
rm mark || ! touch mark
`)
	_, run := r.RunJSON("script", "--retries", "1")
	WantVerdicts(t, run, "steady_test.sh=pass", "alternates_test.sh=flaky")

	r.Run("script", "--shard", "1/2", "--json", "1.json")
	r.Run("script", "--shard", "2/2", "--json", "2.json")
	_, run = r.RunJSON("report", "1.json", "2.json")
	WantVerdicts(t, run, "steady_test.sh=pass", "alternates_test.sh=fail")

	_, run = r.RunJSON("script", "--failed")
	WantVerdicts(t, run, "alternates_test.sh=pass")

	_, run = r.RunJSON("script", "--stress", "6", "alternates")
	if got := *NamedRow(t, run, "alternates_test.sh").Stress; got != (result.Stress{Runs: 6, Failures: 3}) {
		t.Errorf("stress counted %+v", got)
	}
}

func TestAChangedScriptAffectsOnlyItself(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- scripts/a_test.sh --\n-- scripts/b_test.sh --\n")
	r.Tool("sh", "-ec", "git init -q; git add .; git -c user.name=test -c user.email=test@example.com commit -qm start").
		Exits(0)
	r.Write("scripts/a_test.sh", "true\n")
	_, run := r.RunJSON("script", "--changed=HEAD")
	WantVerdicts(t, run, "a_test.sh=pass")
	r.Write("main.go", "package main\n")
	_, run = r.RunJSON("script", "--changed=HEAD")
	WantVerdicts(t, run, "a_test.sh=pass", "b_test.sh=pass")
}

func TestScriptsSeeTheImagesThatNameTheirTier(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
preclean: {scope: project}
images:
  - {name: localhost/plextest-test/for-scripts, tiers: [script]}
  - {name: localhost/plextest-test/not-for-scripts}
-- Dockerfile --
FROM scratch
COPY plextest.yaml /
-- scripts/a_test.sh --
docker image inspect localhost/plextest-test/for-scripts &&
	! docker image inspect localhost/plextest-test/not-for-scripts
`)
	defer r.Run("preclean")
	r.Run("script").Exits(0)
}

func TestNoScriptsIsExit5(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- scripts/test_common.sh --\n")
	r.Run("script").Exits(5).Shows("no *_test.sh under scripts")
	r.Write("scripts/proxy_test.sh", "")
	r.Run("script", "porxy").Exits(5).Shows(`did you mean "proxy"?`)
	r.Run("script", "proxy", "porxy").Exits(2)
	r.Run("script", "--", "-v").Exits(2).Shows("script.env")
}
