//go:build unix

package gotest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/cache/shared"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/runner"
)

const (
	allRan    = "app=pass solo=pass"
	allCached = "app=cached solo=cached"
)

func TestOnlyWhatAnEditReachesIsBuiltAndRun(t *testing.T) {
	s := newShop(t)
	s.run(allRan, "m/app: no earlier pass is in the cache")
	s.asked("app lib solo", "")
	s.run(allCached)
	s.asked("", "")

	s.write("lib/lib.go", libSource+"func Unused() {}\n")
	s.run(allCached)
	s.asked("lib", "")

	s.write("lib/lib.go", "package lib\nfunc Used() { println() }\n")
	s.run("app=pass solo=cached", "m/app: lib/lib.go changed")
	s.asked("app lib", "")
}

func TestAPassIsNotUsedWhileAnImportDoesNotCompile(t *testing.T) {
	s := newShop(t)
	s.run(allRan)
	s.write("lib/lib.go", libSource+"func f() { BROKEN }\n")
	s.run("app=broken lib=broken solo=cached")
	s.asked("app lib", "lib")
	problem := s.suites["app"].Problems[0]
	if problem.Reason != "it imports m/lib, which does not build" || problem.File != "lib/lib.go" || problem.Line != 3 {
		t.Errorf("%+v", problem)
	}
}

func TestAChangedInputRunsTheKeptBinary(t *testing.T) {
	s := newShop(t)
	s.run(allRan)
	s.write("app/word", "bad\n")
	s.run("app=fail solo=cached", "m/app: app/word changed, which its tests read")
	s.asked("", "")
	row := s.suites["app"].Tests[0]
	if row.Reason != "a bad word" || row.File != "app/app_test.go" || row.Line != 3 || row.Rerun.Test != "TestIt" {
		t.Errorf("%+v", row)
	}
	s.write("app/word", "good\n")
	s.run(allCached)
	s.env = []string{"WORD=fine"}
	s.run(allRan, "m/solo: the variable WORD changed")
}

func TestAFailureThatBypassesTheCacheInvalidatesThePass(t *testing.T) {
	s := newShop(t)
	s.run(allRan)
	s.flags = []string{"-count=1"}
	s.write("app/word", "bad\n")
	s.run("app=fail solo=pass", "a flag bypasses the cache")
	s.flags = nil
	s.write("app/word", "good\n")
	s.run("app=pass solo=cached", "m/app: it has failed since its last pass")
}

func TestGoCleanExpiresEveryPass(t *testing.T) {
	s := newShop(t)
	s.run(allRan)
	now := fmt.Append(nil, time.Now().UnixNano())
	s.must(os.WriteFile(filepath.Join(s.goCommand.scratch, "testexpire.txt"), now, 0o666))
	s.run(allRan, "go clean ran since its last pass")
}

// perAttempt gives each attempt the variables that a function returns.
type perAttempt func(runner.Attempt) environ.Env

func (f perAttempt) Acquire(_ context.Context, a runner.Attempt) (environ.Env, func(runner.Outcome), error) {
	return f(a), nil, nil
}

func TestAFlakyPassIsNotStored(t *testing.T) {
	s := newShop(t)
	s.runOptions.Retries = 1
	s.runOptions.PerAttempt = []runner.PerAttempt{perAttempt(func(a runner.Attempt) environ.Env {
		if a.Suite == "m/app" && a.Retry == 0 {
			return environ.Env{"WORD=bad"}
		}
		return nil
	})}
	s.run("app=flaky solo=pass")
	s.run("app=flaky solo=cached")
}

func TestNothingIsKeptOfSourceThatChangedWhileItWasBuilt(t *testing.T) {
	s := newShop(t)
	s.goCommand.whileBuilding = func() { s.write("lib/lib.go", libSource) }
	s.run(allRan)
	s.goCommand.whileBuilding = nil
	s.run("app=pass solo=cached")
	s.asked("app lib", "")
}

func TestAPassDependsOnTheResourcesAndNotOnTheirLateVariables(t *testing.T) {
	s := newShop(t)
	const migration = "setup_inputs: migrations/001.sql"
	s.start.Resources = map[string]digest.Digest{migration: digest.Of("a"), "the service db": digest.Of("b")}
	s.runOptions.Env = environ.Env{"WORD=port 1"}
	s.run(allRan)
	s.runOptions.Env = environ.Env{"WORD=port 2"}
	s.run(allCached)
	s.start.Resources[migration] = digest.Of("c")
	s.run(allRan, "m/app: "+migration+" changed")
	s.start.MaxAge = time.Nanosecond
	s.run(allRan, "m/app: its last pass is older than 1ns")
	s.asked("", "")
}

func TestTheStorePolicyDecidesWhenAPassIsStored(t *testing.T) {
	s := newShop(t)
	for _, policy := range []StorePolicy{StoreNever, StoreOnCommit} {
		s.start.Store = policy
		s.run(allRan)
	}
	s.within(func(x *Executor, jobs []*runner.Job) {
		if got := s.runJobs(x, jobs); got != allRan {
			t.Errorf("a pass was stored without Commit: %s", got)
		}
		x.Commit()
	})
	s.start.Store = StoreNever
	s.run(allCached)
}

func TestAllCachedBuildsNoTestsForItsAnswer(t *testing.T) {
	s := newShop(t)
	check := func(want bool) {
		t.Helper()
		s.within(func(x *Executor, _ []*runner.Job) {
			if x.AllCached() != want {
				t.Errorf("AllCached is not %v", want)
			}
			s.must(x.Close())
		})
	}
	check(false)
	s.asked("", "")
	if len(s.notes) > 0 {
		t.Errorf("a run that built nothing printed %q", s.notes)
	}
	s.run(allRan)
	s.write("lib/lib.go", libSource+"func Unused() {}\n")
	check(true)
	s.asked("lib", "")
	s.write("lib/lib.go", libSource+"func f() { BROKEN }\n")
	check(false)
}

func TestAnotherMachineUsesASharedPassAndCompilesNothing(t *testing.T) {
	store, err := shared.Open(t.TempDir(), true, t.Errorf)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{allRan, allCached} {
		s := newShop(t)
		s.start.Shared = store
		s.run(want)
		if want == allCached {
			s.asked("", "")
		}
	}
}

func TestACachedRunWritesTheSameCoverage(t *testing.T) {
	s := newShop(t)
	file := filepath.Join(t.TempDir(), "cover.out")
	s.flags = []string{"-coverprofile=" + file}
	for _, want := range []string{allRan, allCached} {
		s.run(want, "coverage: 50.0% of statements")
		const profile = "mode: set\nm/app/x.go:1.1,2.2 1 1\nm/lib/lib.go:1.1,2.2 2 0\nm/solo/x.go:1.1,2.2 1 1\n"
		if got, _ := os.ReadFile(file); string(got) != profile {
			t.Errorf("%s:\n%s", want, got)
		}
		s.must(os.Remove(file))
	}
}

func TestUnderCoverpkgAllAreBuiltOrNone(t *testing.T) {
	s := newShop(t)
	s.flags = []string{"-coverpkg=all"}
	s.run(allRan)
	s.write("app/word", "fine\n")
	s.run("app=pass solo=cached")
	s.asked("", "")
	s.write("lib/lib.go", libSource+"func Unused() {}\n")
	s.run(allRan)
	s.asked("app lib solo", "")
}

// affected returns why one edit affects the package app, which is empty if it does not.
func (s *shop) affected(name, content string) string {
	s.Helper()
	path := filepath.Join(s.root, name)
	before, _ := os.ReadFile(path)
	s.write(name, content)
	tester, packages, end := s.load()
	defer end()
	why, err := tester.Affected(s.Context(), packages, repo.EditsSince(s.root, map[string][]byte{path: before}))
	s.must(err)
	return why["m/app"]
}

func TestWhatAnEditAffects(t *testing.T) {
	for _, c := range []struct{ file, content, want string }{
		{"README.md", "words", ""},
		{"lib/lib.go", libSource + "func Unused() {}\n", ""},
		{"lib/lib.go", "package lib\nfunc Used() { println() }\n", "lib/lib.go changed"},
		{"lib/lib.go", libSource + "func f() { BROKEN }\n", "it imports m/lib, which does not compile"},
		{"go.mod", "module m\n\n", "go.mod changed, which chooses how it is built"},
		{"app/testdata/a", "data", "app/testdata/a changed, which its tests may read"},
	} {
		if got := newShop(t).affected(c.file, c.content); got != c.want {
			t.Errorf("%s: got %q, want %q", c.file, got, c.want)
		}
	}
}

func TestGoCleanCacheExpiresBinariesToo(t *testing.T) {
	s := newShop(t)
	s.run(allRan)
	s.must(os.RemoveAll(filepath.Join(s.goCommand.scratch, "00")))
	s.run(allRan, "go clean ran since its last pass")
	s.asked("app solo", "")
	s.run(allCached)
}

// startsAProgram has the package app read files unseen, and the file "word" by a name that it computes.
const startsAProgram = `package app
import "os"
import "os/exec"
func init() { exec.Command("sh") }
func TestIt() { os.ReadFile(name()); use("../samples") }
`

func TestWhyNamesTheLineThatDeclaresInputs(t *testing.T) {
	s := newShop(t)
	s.write("app/app_test.go", startsAProgram)
	s.run(allRan)
	const hint = "in cache: {inputs: {./app: []}}"
	if why := s.affected("README.md", "words"); !strings.Contains(why, hint) {
		t.Errorf("--changed says %q", why)
	}
	s.run("app=pass solo=cached", "m/app: README.md changed", hint)

	s.declared = map[string][]string{"./app": {"hooks"}, "m/...": {"docs/*.md"}}
	s.run(allRan, "m/app: cache.inputs changed")
	for file, want := range map[string]string{
		"README.md": allCached, "hooks/a": "app=pass solo=cached", "docs/a.md": allRan,
	} {
		if why := s.affected(file, "more"); (why == "") != (want == allCached) {
			t.Errorf("%s: --changed says %q", file, why)
		}
		s.run(want)
	}
}

func TestChangedAddsWhatWasSeenToWhatIsDeclared(t *testing.T) {
	s := newShop(t)
	s.declared = map[string][]string{"./...": {}}
	s.write("app/app_test.go", startsAProgram, "samples/a", "")
	check := func(when string, want map[string]bool) {
		t.Helper()
		for file, affects := range want {
			if why := s.affected(file, when); (why != "") != affects {
				t.Errorf("%s, %s: --changed says %q", when, file, why)
			}
		}
	}
	check("with no log", map[string]bool{"README.md": false, "app/word": true, "app/notes": true, "samples/a": true})
	s.run(allRan)
	check("with a log", map[string]bool{"README.md": false, "app/word": true, "app/notes": false, "samples/a": false})
}

func TestAWriterPutsBackWhatHasExpiredFromTheSharedCache(t *testing.T) {
	dir := t.TempDir()
	store, err := shared.Open(dir, true, t.Errorf)
	writer := newShop(t)
	writer.must(err)
	writer.start.Shared = store
	writer.run(allRan)
	writer.must(os.RemoveAll(dir))
	writer.run(allCached)
	reader := newShop(t)
	reader.start.Shared = store
	reader.run(allCached)
}

func TestABinaryRunsFromAGoBuildDirectoryThatIsRemoved(t *testing.T) {
	s := newShop(t)
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	s.within(func(x *Executor, jobs []*runner.Job) {
		s.runJobs(x, jobs)
		if path := x.packages["m/app"].placed; !strings.HasPrefix(path, filepath.Join(temp, "go-build")) {
			t.Errorf("it ran as %s", path)
		}
	})
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestChangedFollowsALinkToAFileThatIsGone(t *testing.T) {
	for _, changed := range []string{"v1/conf", "current"} {
		s := newShop(t)
		s.write("v1/other", "", "app/app_test.go", `package app; import "os"; func TestIt() { os.Open("../current/conf") }`)
		s.must(os.Symlink("v1", filepath.Join(s.root, "current")))
		tester, packages, end := s.load()
		edits := repo.EditsSince(s.root, map[string][]byte{filepath.Join(s.root, changed): nil})
		if why, err := tester.Affected(t.Context(), packages, edits); why["m/app"] == "" || why["m/solo"] != "" {
			t.Errorf("%s affects %q: %v", changed, why, err)
		}
		end()
	}
}
