//go:build integration

package plextesttest

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/plextest/plextest/internal/result"
)

// Repo is a repository in a temporary directory, with a plextest cache of its own.
type Repo struct {
	T          *testing.T
	Dir, Cache string
	// Cwd is where commands run, relative to Dir.
	Cwd string
	Env []string
}

// inherited matches what the run around these tests must not pass on to the runs inside.
// GOCOVERDIR is passed on, so that make cover counts what the binary under test runs.
var inherited = regexp.MustCompile(
	`^(PLEXTEST_\w+|GITHUB_\w+|CI|NO_COLOR|GOWORK|TESTCONTAINERS_(SESSION_ID|RYUK_DISABLED))=|^GOFLAGS=-cover`)

// ownLeftoversOnly keeps a run's preclean away from the containers of the tests that run beside it.
const ownLeftoversOnly = "PLEXTEST_PRECLEAN_SCOPE=project"

// NewRepo writes the files of a txtar archive.
func NewRepo(t *testing.T, archive string) *Repo {
	t.Helper()
	base := t.TempDir()
	r := &Repo{T: t, Dir: filepath.Join(base, "repo"), Cache: filepath.Join(base, "cache")}
	r.Env = slices.DeleteFunc(os.Environ(), inherited.MatchString)
	// By default, a race build sleeps for a second before it exits.
	r.Setenv("PLEXTEST_CACHE_DIR="+r.Cache, "PLEXTEST_USER_CONFIG=off", ownLeftoversOnly, "GORACE=atexit_sleep_ms=0")
	Must(t, os.Mkdir(r.Dir, 0o777))
	r.Add(archive)
	return r
}

func Must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *Repo) Add(archive string) {
	r.T.Helper()
	for _, file := range txtar.Parse([]byte(archive)).Files {
		r.Write(file.Name, string(file.Data))
	}
}

func (r *Repo) Path(name string) string { return filepath.Join(r.Dir, name) }

// Write makes a file executable if it starts with #!.
func (r *Repo) Write(name, text string) {
	r.T.Helper()
	mode := os.FileMode(0o666)
	if strings.HasPrefix(text, "#!") {
		mode = 0o777
	}
	Must(r.T, os.MkdirAll(filepath.Dir(r.Path(name)), 0o777))
	// A process that another test forks now would hold the file open, and running it would fail with ETXTBSY.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	Must(r.T, os.WriteFile(r.Path(name), []byte(text), mode))
}

func (r *Repo) Read(name string) string {
	r.T.Helper()
	data, err := os.ReadFile(r.Path(name))
	Must(r.T, err)
	return string(data)
}

func (r *Repo) Setenv(pairs ...string) { r.Env = append(r.Env, pairs...) }

// Run runs plextest to its end.
func (r *Repo) Run(args ...string) Outcome {
	r.T.Helper()
	return r.Start(args...).Wait()
}

// RunJSON also returns the run's --json result.
func (r *Repo) RunJSON(command string, args ...string) (Outcome, *result.Run) {
	r.T.Helper()
	file := filepath.Join(r.T.TempDir(), "result.json")
	o := r.Run(slices.Concat([]string{command, "--json", file}, args)...)
	run, err := result.ReadFile(file)
	if err != nil {
		r.T.Fatalf("%v\n%s", err, o.Output)
	}
	return o, run
}

// Tool runs another program in the repository.
func (r *Repo) Tool(name string, args ...string) Outcome {
	r.T.Helper()
	return r.Launch(name, args...).Wait()
}

func (r *Repo) Start(args ...string) *Process {
	r.T.Helper()
	return r.Launch(Binary, args...)
}
