package gocmd

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"maps"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
)

// oldestGo is the first release that reports build failures as JSON.
const oldestGo = "go1.24"

// InstallGo is the hint for a go command that is missing or broken.
const InstallGo = "install Go from https://go.dev/dl, release " + oldestGo + " or later, and put it on PATH"

// Env is what go env prints. It differs between modules that choose their toolchain.
type Env map[string]string

// ReadEnv asks the go command for its settings in dir.
func ReadEnv(ctx context.Context, runner Runner, dir string, env environ.Env) (Env, error) {
	var stdout bytes.Buffer
	err := runner.Run(ctx, Command{Args: []string{"env", "-json"}, Dir: dir, Env: env.With("PWD=" + dir), Stdout: &stdout})
	if errors.Is(err, exec.ErrNotFound) {
		return nil, fault.WithCure(fault.Environment("the go command is not on PATH"), InstallGo)
	}
	if err != nil {
		return nil, err
	}
	var settings Env
	if err := json.Unmarshal(stdout.Bytes(), &settings); err != nil {
		return nil, fault.Environment("go env -json printed no JSON (%w); check which go is on PATH", err)
	}
	return settings, nil
}

// Release returns the toolchain's release, such as go1.26.8.
func (e Env) Release() string {
	release, _, _ := strings.Cut(e["GOVERSION"], " ")
	return release
}

// AtLeast compares releases. A development build counts as the newest.
func (e Env) AtLeast(release string) bool {
	return !version.IsValid(e.Release()) || version.Compare(e.Release(), release) >= 0
}

// CheckVersion refuses a release that plextest cannot work with.
func (e Env) CheckVersion() error {
	if e.AtLeast(oldestGo) {
		return nil
	}
	tooOld := fault.Environment("plextest needs %s or later, and go here is %s", oldestGo, e["GOVERSION"])
	return fault.WithCure(tooOld, "upgrade Go")
}

// ignoredSettings have no bearing on what a test does, or are covered by a cache key in another way.
var ignoredSettings = []string{
	"GOAUTH", "GOBIN", "GOCACHE", "GOCACHEPROG", "GOENV", "GOFLAGS", "GOGCCFLAGS", "GOINSECURE", "GOMOD",
	"GOMODCACHE", "GONOPROXY", "GONOSUMDB", "GOPATH", "GOPRIVATE", "GOPROXY", "GOROOT", "GOSUMDB", "GOTELEMETRY",
	"GOTELEMETRYDIR", "GOTMPDIR", "GOTOOLCHAIN", "GOTOOLDIR", "GOVCS", "GOWORK",
}

// BuildSettings returns the settings that belong in a cache key, as sorted NAME=value pairs.
func (e Env) BuildSettings() (pairs []string) {
	for _, name := range slices.Sorted(maps.Keys(e)) {
		if !slices.Contains(ignoredSettings, name) {
			pairs = append(pairs, name+"="+e[name])
		}
	}
	return pairs
}

// CrossRunner returns the program that go test would run another platform's binaries with, if there is one.
func (e Env) CrossRunner() []string {
	if e["GOOS"] == runtime.GOOS && e["GOARCH"] == runtime.GOARCH {
		return nil
	}
	if path, err := exec.LookPath(fmt.Sprintf("go_%s_%s_exec", e["GOOS"], e["GOARCH"])); err == nil {
		return []string{path}
	}
	return nil
}
