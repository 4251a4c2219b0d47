//go:build integration

package plextesttest

import (
	"bytes"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// patience bounds every wait, so that a hang fails with the output so far.
const patience = 5 * time.Minute

// Process is a command in progress. It is killed when its test ends.
type Process struct {
	t              *testing.T
	Cmd            *exec.Cmd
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

func (r *Repo) Launch(name string, args ...string) *Process {
	r.T.Helper()
	p := &Process{t: r.T, Cmd: exec.Command(name, args...), exited: make(chan struct{})}
	p.Cmd.Dir = r.Path(r.Cwd)
	p.Cmd.Env = append(slices.Clip(r.Env), "PWD="+r.Path(r.Cwd))
	p.Cmd.Stdout = &p.stdout
	p.Cmd.Stderr = &p.stderr
	Must(r.T, p.Cmd.Start())
	go func() {
		_ = p.Cmd.Wait()
		close(p.exited)
	}()
	r.T.Cleanup(func() {
		_ = p.Cmd.Process.Kill()
		// The exit code cannot be relied on to show a race: the test may ignore it, or kill the process.
		for _, report := range racesIn(p.Output()) {
			p.t.Errorf("%v has a data race:\n%s", p.Cmd.Args, report)
		}
	})
	return p
}

func (p *Process) Output() string { return p.stdout.String() + p.stderr.String() }

func (p *Process) Signal(signal os.Signal) {
	p.t.Helper()
	Must(p.t, p.Cmd.Process.Signal(signal))
}

// Await waits until something is so, while the process lives.
func (p *Process) Await(what string, so func() bool) {
	p.t.Helper()
	for deadline := time.After(patience); !so(); {
		select {
		case <-time.After(20 * time.Millisecond):
		case <-p.exited:
			if !so() {
				p.t.Fatalf("the process ended before %s:\n%s", what, p.Output())
			}
		case <-deadline:
			p.t.Fatalf("gave up waiting for %s:\n%s", what, p.Output())
		}
	}
}

func (p *Process) AwaitFile(path string) {
	p.t.Helper()
	p.Await(path+" appeared", func() bool {
		_, err := os.Stat(path)
		return err == nil
	})
}

func (p *Process) Wait() Outcome {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatalf("%v did not end:\n%s", p.Cmd.Args, p.Output())
	}
	return Outcome{p.t, p.Cmd.Args, p.Cmd.ProcessState.ExitCode(), p.stdout.String(), p.Output()}
}

// AwaitEndOf waits until the processes whose ids a file holds have ended.
func AwaitEndOf(r *Repo, pidFile string) {
	r.T.Helper()
	pids := strings.Fields(r.Read(pidFile))
	if len(pids) == 0 {
		r.T.Fatalf("%s names no process", pidFile)
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		live := liveProcesses(r)
		pids = slices.DeleteFunc(pids, func(pid string) bool { return !live[pid] })
		if len(pids) == 0 {
			return
		}
		if time.Now().After(deadline) {
			r.T.Fatalf("the processes %v are still alive", pids)
		}
	}
}

// liveProcesses lists them all: asked for one, a broken ps would answer as it does for one that has gone.
func liveProcesses(r *Repo) map[string]bool {
	r.T.Helper()
	live := map[string]bool{}
	for line := range strings.Lines(r.Tool("ps", "-A", "-o", "pid=", "-o", "stat=").Exits(0).Stdout) {
		if fields := strings.Fields(line); len(fields) == 2 && fields[1][0] != 'Z' {
			live[fields[0]] = true
		}
	}
	if !live[strconv.Itoa(os.Getpid())] {
		r.T.Fatal("ps does not list even this process")
	}
	return live
}
