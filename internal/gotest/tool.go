package gotest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"io"
	"maps"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo/modules"
)

// oldestGo is the first release that reports build failures as JSON.
const oldestGo = "go1.24"

// InstallGo is the cure for a go command that is missing or broken.
const InstallGo = "install Go from https://go.dev/dl, release " + oldestGo + " or later, and put it on PATH"

// GoEnv is what go env prints. It differs between modules that choose their toolchain.
type GoEnv map[string]string

// ReadGoEnv asks the go command on PATH for its settings in dir.
func ReadGoEnv(ctx context.Context, dir string, env environ.Env) (GoEnv, error) {
	var stdout bytes.Buffer
	err := proc.Check(ctx, proc.Command{
		Args: []string{"go", "env", "-json"}, Dir: dir, Env: append(slices.Clip(env), "PWD="+dir), Stdout: &stdout,
	})
	if errors.Is(err, exec.ErrNotFound) {
		return nil, fault.WithCure(fault.Environment("the go command is not on PATH"), InstallGo)
	} else if err != nil {
		return nil, err
	}
	var settings GoEnv
	if err := json.Unmarshal(stdout.Bytes(), &settings); err != nil {
		return nil, fault.Environment("go env -json printed no JSON (%w); check which go is on PATH", err)
	}
	return settings, nil
}

// Release returns the toolchain's release, such as go1.26.8.
func (g GoEnv) Release() string {
	release, _, _ := strings.Cut(g["GOVERSION"], " ")
	return release
}

// AtLeast takes a development build for the newest release.
func (g GoEnv) AtLeast(release string) bool {
	return !version.IsValid(g.Release()) || version.Compare(g.Release(), release) >= 0
}

// CheckVersion refuses a release that plextest cannot work with.
func (g GoEnv) CheckVersion() error {
	if !g.AtLeast(oldestGo) {
		return fault.WithCure(fault.Environment("plextest needs %s or later, and go here is %s", oldestGo, g["GOVERSION"]), "upgrade Go")
	}
	return nil
}

// incidental are the settings that have no bearing on what a test does, or that
// a key covers in another way.
var incidental = []string{
	"GOAUTH", "GOBIN", "GOCACHE", "GOCACHEPROG", "GOENV", "GOFLAGS", "GOGCCFLAGS", "GOINSECURE", "GOMOD", "GOMODCACHE",
	"GONOPROXY", "GONOSUMDB", "GOPATH", "GOPRIVATE", "GOPROXY", "GOROOT", "GOSUMDB", "GOTELEMETRY", "GOTELEMETRYDIR", "GOTMPDIR",
	"GOTOOLCHAIN", "GOTOOLDIR", "GOVCS", "GOWORK",
}

// settings returns all the others as NAME=value.
func (g GoEnv) settings() (pairs []string) {
	for _, name := range slices.Sorted(maps.Keys(g)) {
		if !slices.Contains(incidental, name) {
			pairs = append(pairs, name+"="+g[name])
		}
	}
	return pairs
}

// crossRunner returns the program that go test would run another platform's binaries with.
func (g GoEnv) crossRunner() []string {
	if g["GOOS"] == runtime.GOOS && g["GOARCH"] == runtime.GOARCH {
		return nil
	}
	if path, err := exec.LookPath(fmt.Sprintf("go_%s_%s_exec", g["GOOS"], g["GOARCH"])); err == nil {
		return []string{path}
	}
	return nil
}

// target is a workspace or module, with the go command that serves it.
type target struct {
	*modules.Target
	goEnv    GoEnv
	settings settings
	// moduleFiles choose the versions.
	moduleFiles []string
	source      *workTree
	graph       *graph.Graph
	model       *reach.Model
}

// goCommand prepares a go command for a target. GOFLAGS has been folded into
// the flags; a blank value keeps go from falling back on its saved one.
func (e *Engine) goCommand(t *target, args ...string) (proc.Command, error) {
	// A go command that is killed leaves its work folder behind.
	work, err := e.Cache.Scratch()
	return proc.Command{
		Args: append([]string{"go"}, args...),
		Dir:  t.Dir,
		Env: append(slices.Concat(e.Env, e.collectorSettings()), "PWD="+t.Dir, "GOWORK="+t.GOWORK, "GOTMPDIR="+work,
			"GOFLAGS="+strings.Join(e.Flags.Foreign, " ")+" "),
	}, err
}

func (e *Engine) goOutput(ctx context.Context, t *target, args []string) (io.Reader, error) {
	command, err := e.goCommand(t, args...)
	if err != nil {
		return nil, err
	}
	var output bytes.Buffer
	command.Stdout = &output
	return &output, proc.Check(ctx, command)
}

// argumentRoom is how many bytes of package or test names one command may be given.
func argumentRoom() int {
	if runtime.GOOS == "windows" {
		return 24 << 10
	}
	return 100 << 10
}

// batches divides items so that the names in each batch fit on a command line.
func batches[T any](items []T, name func(T) string) [][]T {
	var all [][]T
	start, size := 0, 0
	for i, item := range items {
		if size += len(name(item)) + 1; size > argumentRoom() && i > start {
			all, start, size = append(all, items[start:i]), i, len(name(item))+1
		}
	}
	return append(all, items[start:])
}
