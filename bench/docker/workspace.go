package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/proc"
)

// workspace is a scratch repository whose preclean label no one else uses.
type workspace struct {
	plextest, dir, label string
	env                  []string
	engine               *docker.Engine
	// riskEngine allows a peer that may leave the engine in need of a restart.
	riskEngine bool
}

func newWorkspace(ctx context.Context, binary string) (*workspace, error) {
	found, err := exec.LookPath(binary)
	if err != nil {
		return nil, err
	}
	w := &workspace{label: "plextest.bench." + strings.ToLower(rand.Text()[:8])}
	w.plextest, err = filepath.Abs(found)
	if err != nil {
		return nil, err
	}
	w.engine, err = docker.Require(ctx, os.Environ())
	if err != nil {
		return nil, err
	}
	w.dir, err = os.MkdirTemp("", "plextest-bench-")
	if err != nil {
		return nil, err
	}
	w.env = append(append(os.Environ(), w.engine.Env()...),
		"GOWORK=off", "TESTCONTAINERS_RYUK_DISABLED=true", "PLEXTEST_CACHE_DIR="+filepath.Join(w.dir, ".cache"),
		"PLEXTEST_PRECLEAN_LABELS="+w.label)
	return w, nil
}

func (w *workspace) write(name, text string) error {
	return os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o777)
}

// timed runs a command that has to succeed and to print want.
func (w *workspace) timed(ctx context.Context, want string, args ...string) (time.Duration, error) {
	var output strings.Builder
	started := time.Now()
	err := proc.Check(ctx, proc.Command{Args: args, Dir: w.dir, Env: w.env, Output: &output})
	elapsed := time.Since(started)
	if err == nil && !strings.Contains(output.String(), want) {
		err = fmt.Errorf("%s did not print %q:\n%s", args[0], want, &output)
	}
	return elapsed, err
}

func (w *workspace) close(ctx context.Context) {
	w.env = append(w.env, "PLEXTEST_PRECLEAN_IMAGE_LABELS="+w.label+".image")
	_, err := w.timed(ctx, "", w.plextest, "preclean", "--force")
	if err = errors.Join(err, os.RemoveAll(w.dir)); err != nil {
		fmt.Fprintln(os.Stderr, "bench/docker: could not clean up:", err)
	}
	w.engine.Close()
}
