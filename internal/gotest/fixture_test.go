//go:build unix

package gotest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// shop is a module in which app calls lib.Used, solo imports nothing, and lib has no tests.
type shop struct {
	*testing.T
	root, cacheDir string
	goCommand      *fakeGo

	// These are the settings of the next run.
	flags, env []string
	declared   map[string][]string
	start      StartOptions
	runOptions runner.Options

	// These are what the last one came to.
	notes  []string
	suites map[string]*result.Suite
}

const libSource = "package lib\nfunc Used() {}\n"

func newShop(t *testing.T) *shop {
	s := &shop{T: t, root: t.TempDir(), cacheDir: t.TempDir()}
	s.goCommand = &fakeGo{root: s.root, scratch: t.TempDir()}
	s.must(os.WriteFile(filepath.Join(s.goCommand.scratch, "x.test"), []byte(fakeBinary), 0o777))
	s.write(
		"go.mod", "module m\n",
		"lib/lib.go", libSource,
		"app/app.go", "package app\nimport \"m/lib\"\nfunc Run() { lib.Used() }\n",
		"app/app_test.go", "package app\n\nfunc TestIt() {}\n",
		"app/word", "good\n",
		"solo/solo.go", "package solo\n",
		"solo/solo_test.go", "package solo\nfunc TestIt() {}\n",
	)
	return s
}

func (s *shop) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

// write takes names and contents in turn, and waits until a snapshot sees the files as older than itself.
func (s *shop) write(pairs ...string) {
	for pair := range slices.Chunk(pairs, 2) {
		s.must(atomicfile.WriteBytes(filepath.Join(s.root, pair[0]), []byte(pair[1])))
	}
	time.Sleep(15 * time.Millisecond)
}

func (s *shop) emit(event result.Event) {
	if event.Kind == result.Noted {
		s.notes = append(s.notes, event.Text)
	}
}

// load starts a run, which ends when end is called.
func (s *shop) load() (tester *Tester, packages []*Package, end func()) {
	store, err := cache.Open(s.cacheDir, 1<<30)
	s.must(err)
	run, err := store.Begin(s.root)
	s.must(err)
	flags, err := goflags.Parse(s.root, "", nil, s.flags)
	s.must(err)
	s.notes = nil
	s.goCommand.built = nil
	s.goCommand.compiled = nil
	tester = New(Options{
		Root:           s.root,
		Cwd:            s.root,
		Env:            s.env,
		Flags:          flags,
		Go:             s.goCommand,
		Cache:          run,
		Coverage:       &coverage.Collector{},
		Emit:           result.Ordered(s.emit),
		IsOutput:       func(string) bool { return false },
		CacheResults:   true,
		Why:            true,
		DeclaredInputs: s.declared,
		Rerun: func(p *Package, test string, _ ...string) *result.Rerun {
			return &result.Rerun{Args: []string{p.Suite}, Test: test}
		},
	})
	module := &modules.Target{Dir: s.root, Home: s.root, GOWORK: "off", Patterns: []string{s.root + "/..."}}
	query := Query{Targets: []*modules.Target{module}, Wanted: func(string, string) bool { return true }}
	packages, err = tester.Load(s.Context(), query)
	s.must(err)
	return tester, packages, func() { s.must(run.End()) }
}

// within calls use with the executor of a new run, and with a job for each package.
func (s *shop) within(use func(*Executor, []*runner.Job)) {
	tester, packages, end := s.load()
	defer end()
	var selected []Selection
	for _, p := range packages {
		selected = append(selected, Selection{Package: p, Tests: p.Tests})
	}
	x, err := tester.Start(s.Context(), selected, s.start)
	s.must(err)
	var jobs []*runner.Job
	for _, p := range packages {
		jobs = append(jobs, &runner.Job{Suite: p.Suite, Tests: p.Tests, Ready: x.Ready(p.Suite), Run: x.Test, Done: x.Done})
	}
	use(x, jobs)
}

// runJobs says what became of each package that has a row, as in "app=cached solo=pass".
func (s *shop) runJobs(x *Executor, jobs []*runner.Job) string {
	x.Build()
	options := s.runOptions
	options.Emit = x.options.Emit
	summary := runner.Run(s.Context(), jobs, options)
	s.must(x.Close())
	s.suites = map[string]*result.Suite{}
	var outcomes []string
	for _, suite := range summary.Suites {
		name := strings.TrimPrefix(suite.Name, "m/")
		s.suites[name] = suite
		switch {
		case len(suite.Problems) > 0:
			outcomes = append(outcomes, name+"=broken")
		case suite.Cached:
			outcomes = append(outcomes, name+"=cached")
		default:
			outcomes = append(outcomes, fmt.Sprint(name, "=", suite.Tests[0].Verdict))
		}
	}
	return strings.Join(outcomes, " ")
}

// run makes a whole run, and checks its outcome and that some notes were printed.
func (s *shop) run(want string, notes ...string) {
	s.Helper()
	var got string
	s.within(func(x *Executor, jobs []*runner.Job) { got = s.runJobs(x, jobs) })
	if got != want {
		s.Fatalf("got %s, want %s; the notes are %q", got, want, s.notes)
	}
	for _, note := range notes {
		if !strings.Contains(strings.Join(s.notes, "\n"), note) {
			s.Errorf("%q is not among the notes %q", note, s.notes)
		}
	}
}

// asked checks what the last run had the go command build with its tests, and compile without them.
func (s *shop) asked(built, compiled string) {
	s.Helper()
	got := fmt.Sprint(slices.Sorted(slices.Values(s.goCommand.built)), s.goCommand.compiled)
	if want := "[" + built + "] [" + compiled + "]"; got != want {
		s.Errorf("built and compiled %s, want %s", got, want)
	}
}
