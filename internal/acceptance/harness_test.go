//go:build integration

package acceptance

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/plextest/plextest/internal/result"
)

// binary is plextest, built once for all the tests.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "plextest-acceptance")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "plextest")
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", binary, "../../cmd/plextest").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("building plextest: %v\n%s", err, out))
	}
	m.Run()
}

// patience bounds every wait, so that a hang fails with the output so far.
const patience = 5 * time.Minute

// repo is a repository in a temporary folder, with a plextest cache of its own.
type repo struct {
	t          *testing.T
	dir, cache string
	// cwd is where commands run, relative to dir.
	cwd string
	env []string
}

// inherited matches what the run around these tests must not pass on to the runs inside.
var inherited = regexp.MustCompile(`^(PLEXTEST_\w+|GITHUB_\w+|CI|NO_COLOR|GOWORK|GOCOVERDIR|TESTCONTAINERS_(SESSION_ID|RYUK_DISABLED))=`)

// newRepo writes the files of a txtar archive.
func newRepo(t *testing.T, archive string) *repo {
	t.Helper()
	base := t.TempDir()
	r := &repo{t: t, dir: filepath.Join(base, "repo"), cache: filepath.Join(base, "cache")}
	r.env = append(slices.DeleteFunc(os.Environ(), inherited.MatchString), "PLEXTEST_CACHE_DIR="+r.cache)
	must(t, os.Mkdir(r.dir, 0o777))
	r.add(archive)
	return r
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *repo) add(archive string) {
	r.t.Helper()
	for _, file := range txtar.Parse([]byte(archive)).Files {
		r.write(file.Name, string(file.Data))
	}
}

func (r *repo) path(name string) string { return filepath.Join(r.dir, name) }

// write makes a file executable if it starts with #!.
func (r *repo) write(name, text string) {
	r.t.Helper()
	mode := os.FileMode(0o666)
	if strings.HasPrefix(text, "#!") {
		mode = 0o777
	}
	must(r.t, os.MkdirAll(filepath.Dir(r.path(name)), 0o777))
	must(r.t, os.WriteFile(r.path(name), []byte(text), mode))
}

func (r *repo) read(name string) string {
	r.t.Helper()
	data, err := os.ReadFile(r.path(name))
	must(r.t, err)
	return string(data)
}

func (r *repo) setenv(pairs ...string) { r.env = append(r.env, pairs...) }

// run runs plextest to its end.
func (r *repo) run(args ...string) outcome {
	r.t.Helper()
	return r.start(args...).wait()
}

// runJSON also returns the run's --json result.
func (r *repo) runJSON(command string, args ...string) (outcome, *result.Run) {
	r.t.Helper()
	file := filepath.Join(r.t.TempDir(), "result.json")
	o := r.run(slices.Concat([]string{command, "--json", file}, args)...)
	run, err := result.ReadFile(file)
	if err != nil {
		r.t.Fatalf("%v\n%s", err, o.output)
	}
	return o, run
}

// tool runs another program in the repository.
func (r *repo) tool(name string, args ...string) outcome {
	r.t.Helper()
	return r.launch(name, args...).wait()
}

func (r *repo) start(args ...string) *process {
	r.t.Helper()
	return r.launch(binary, args...)
}

// process is a command in progress. It is killed when its test ends.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr sharedBuffer
	exited         chan struct{}
}

type sharedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *sharedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *sharedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}

func (r *repo) launch(name string, args ...string) *process {
	r.t.Helper()
	p := &process{t: r.t, cmd: exec.Command(name, args...), exited: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env = r.path(r.cwd), append(slices.Clip(r.env), "PWD="+r.path(r.cwd))
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	must(r.t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	r.t.Cleanup(func() { _ = p.cmd.Process.Kill() })
	return p
}

func (p *process) output() string { return p.stdout.String() + p.stderr.String() }

func (p *process) signal(signal os.Signal) {
	p.t.Helper()
	must(p.t, p.cmd.Process.Signal(signal))
}

// await waits until something is so, while the process lives.
func (p *process) await(what string, so func() bool) {
	p.t.Helper()
	for deadline := time.After(patience); !so(); {
		select {
		case <-time.After(20 * time.Millisecond):
		case <-p.exited:
			if !so() {
				p.t.Fatalf("the process ended before %s:\n%s", what, p.output())
			}
		case <-deadline:
			p.t.Fatalf("gave up waiting for %s:\n%s", what, p.output())
		}
	}
}

func (p *process) awaitFile(path string) {
	p.t.Helper()
	p.await(path+" appeared", func() bool {
		_, err := os.Stat(path)
		return err == nil
	})
}

func (p *process) wait() outcome {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatalf("%v did not end:\n%s", p.cmd.Args, p.output())
	}
	return outcome{p.t, p.cmd.Args, p.cmd.ProcessState.ExitCode(), p.stdout.String(), p.output()}
}

// outcome is a finished command.
type outcome struct {
	t      *testing.T
	args   []string
	code   int
	stdout string
	// output is standard output, then standard error.
	output string
}

func (o outcome) exits(code int) outcome {
	o.t.Helper()
	if o.code != code {
		o.t.Fatalf("%v: exit %d, want %d:\n%s", o.args[1:], o.code, code, o.output)
	}
	return o
}

func (o outcome) shows(texts ...string) outcome {
	o.t.Helper()
	for _, text := range texts {
		if !strings.Contains(o.output, text) {
			o.t.Errorf("%v does not show %q:\n%s", o.args[1:], text, o.output)
		}
	}
	return o
}

func (o outcome) hides(texts ...string) outcome {
	o.t.Helper()
	for _, text := range texts {
		if strings.Contains(o.output, text) {
			o.t.Errorf("%v shows %q:\n%s", o.args[1:], text, o.output)
		}
	}
	return o
}

// wantVerdicts checks every row of a run, each written as "name=verdict", in any order.
func wantVerdicts(t *testing.T, run *result.Run, want ...string) {
	t.Helper()
	var got []string
	for _, tier := range run.Tiers {
		for _, test := range tier.Rows() {
			got = append(got, test.Name+"="+string(test.Verdict))
		}
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("verdicts are %v, want %v", got, want)
	}
}
