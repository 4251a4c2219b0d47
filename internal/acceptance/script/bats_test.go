//go:build integration

package script

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// withEachBats runs a test with the bats on PATH, and with each that OTHER_BATS lists as PATH would.
func withEachBats(t *testing.T, archive string, test func(*testing.T, *Repo)) {
	t.Parallel()
	for _, program := range append([]string{"bats"}, filepath.SplitList(os.Getenv("OTHER_BATS"))...) {
		t.Run(strings.ReplaceAll(program, "/", "_"), func(t *testing.T) {
			t.Parallel()
			r := NewRepo(t, batsOn+archive)
			if filepath.IsAbs(program) {
				r.Setenv("PATH=" + filepath.Dir(program) + ":" + os.Getenv("PATH"))
			}
			test(t, r)
		})
	}
}

func TestBatsDecidesWhichTestsExist(t *testing.T) {
	passed := regexp.MustCompile(`(?m)^ok `)
	withEachBats(t, `
-- scripts/empty.bats --
# @test "later" { false; }
-- scripts/a.bats --
if false; then
  @test "on another system" { true; }
fi
if declare -F bats_test_function >/dev/null; then
  generated() { true; }
  bats_test_function --description "generated" -- generated
fi
@test "everywhere" { true; }
`, func(t *testing.T, r *Repo) {
		own := r.Tool("env", "bats", "--tap", "scripts")
		o, run := r.RunJSON("script")
		o.Exits(own.Code)
		want := len(passed.FindAllString(own.Output, -1))
		if got := run.Summary().Counts.Passed; got != want {
			t.Errorf("%d tests passed, and %d under bats:\n%s", got, want, own.Output)
		}
	})
}

func TestABatsTestThatPassesOnAnyRetryIsFlaky(t *testing.T) {
	withEachBats(t, `
-- scripts/a.bats --
WHO=Ada
@test "retried by bats" {
  BATS_TEST_RETRIES=1
  [ -e first ] || { touch first; false; }
}
@test "retried by plextest, $WHO" {
  [ -e second ] || { touch second; false; }
}
`, func(t *testing.T, r *Repo) {
		o, run := r.RunJSON("script", "--retries", "1", "--fail-on-flaky")
		o.Exits(1).Shows("BATS_TEST_RETRIES")
		WantVerdicts(t, run, "retried by bats=flaky", "retried by plextest, $WHO=flaky")
	})
}

func TestAChildThatKeepsBatsFromEndingIsNamedAndStopped(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, batsOn+`
-- scripts/child.bats --
@test "starts a server" {
  sleep 601 &
}
-- scripts/daemon.bats --
@test "starts a daemon" {
  setsid sh -c 'while [ -e plextest.yaml ]; do sleep 1; done' &
}
-- scripts/slow.bats --
setup_file() {
  sleep 602 &
  echo $! >server.pid
}
teardown_file() { sleep 4; kill "$(cat server.pid)"; }
@test "stops its server late" { true; }
`)
	o, run := r.RunJSON("script", "--jobs", "3")
	o.Exits(1).Shows("scripts/child.bats left a background process", "sleep 601", "3>&-").
		Shows("FAIL scripts/daemon.bats [bats]").Hides("sleep 602", "timed out")
	WantVerdicts(t, run, "starts a server=pass", "starts a daemon=pass", "stops its server late=pass")
	if problems := run.Summary().Counts.Problems; problems != 1 {
		t.Errorf("%d problems:\n%s", problems, o.Output)
	}
}
