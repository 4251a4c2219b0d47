//go:build integration && unix

package services

import (
	"os"
	"strings"
	"syscall"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// webService is a real server, with a script that needs it.
const webService = `
-- plextest.yaml --
script:
  services:
    web:
      run: |
        echo $$ >../pid; echo "$PLEXTEST_SERVICE_DIR" >../dir; echo hello >"$PLEXTEST_SERVICE_DIR/index.html"
        exec busybox httpd -f -vv -p "127.0.0.1:$PLEXTEST_SERVICE_PORT" -h "$PLEXTEST_SERVICE_DIR"
  env: {URL: 'http://${{ services.web }}/'}
-- scripts/web_test.sh --
test "$(busybox wget -Y off -qO- "$URL")" = hello
eval "$THEN"
`

func wantRemoved(t *testing.T, r *Repo) {
	t.Helper()
	AwaitEndOf(r, "../pid")
	if _, err := os.Stat(strings.TrimSpace(r.Read("../dir"))); err == nil {
		t.Error("the service's directory is left")
	}
}

func TestAServiceServesTheTestsAndItsEndFailsThem(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, webService)
	r.Run("script").Exits(0).Hides("url:/")
	wantRemoved(t, r)
	r.Setenv("THEN=false")
	r.Run("script").Exits(1).Shows("web: ", "url:/", "web: whole log")
	r.Setenv(`THEN=kill -9 $(cat ../pid); sleep 600`)
	r.Run("script").Exits(3).Shows("the service web ended with signal: killed")
	wantRemoved(t, r)
}

func TestPrecleanOrTheNextRunRemovesAServiceThatWasKeptOrWhoseRunWasKilled(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, webService)
	r.Setenv("DOCKER_HOST=unix://" + r.Path("no.sock"))
	r.Run("script", "--keep").Exits(0).Shows("--keep: left the service web at 127.0.0.1:")
	r.Run("preclean", "--dry-run").Exits(0).Shows("would remove service web: --keep left it")
	r.Run("script").Exits(0).Shows("reusing the service web")
	wantRemoved(t, r)

	r.Setenv(`THEN=test -e ../held || { touch ../held; sleep 600; }`)
	p := r.Start("script", "--keep")
	p.AwaitFile(r.Path("../held"))
	p.Signal(syscall.SIGKILL)
	p.Wait()
	r.Run("preclean").Exits(0).Shows("removed service web: its run was killed")
	wantRemoved(t, r)
}

func TestTheTestsToolsAreFoundOnTheirOwnPath(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script:
  bats: true
  setup: ['echo "PATH=$PWD/tools:$PATH" >>"$PLEXTEST_ENV_FILE"']
-- tools/bats --
#!/bin/sh
printf '1..1\nok 1 own\n'
-- tools/own-shell --
#!/bin/sh
-- scripts/a.bats --
@test "own" { false; }
-- scripts/b_test.sh --
#!/usr/bin/env own-shell
false
`)
	_, run := r.RunJSON("script")
	WantVerdicts(t, run, "own=pass", "b_test.sh=pass")
}

func TestAMaskedValueIsInNoReport(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+`
-- plextest.yaml --
unit: {setup: [sh login.sh]}
-- login.sh --
echo ::add-mask::tok-42
echo TOKEN=tok-42 >>"$PLEXTEST_ENV_FILE"
`+TestFile("shop_test.go", "os", `func TestLogin(t *testing.T) { t.Fatal("refused", os.Getenv("TOKEN")) }`))
	r.Setenv("GITHUB_ACTIONS=true", "GITHUB_STEP_SUMMARY="+r.Path("summary"))
	args := []string{"unit"}
	formats := []string{"junit", "json", "html", "markdown", "go-json"}
	for _, format := range formats {
		args = append(args, "--"+format, format)
	}
	p := r.Start(args...)
	p.Wait().Exits(1).Shows("\n::add-mask::tok-42\n", "refused ***")
	if strings.Count(p.Output(), "tok-42") != 1 {
		t.Error(p.Output())
	}
	for _, file := range append(formats, "summary") {
		if report := r.Read(file); strings.Contains(report, "tok-42") || !strings.Contains(report, "refused") {
			t.Errorf("%s:\n%s", file, report)
		}
	}
}
