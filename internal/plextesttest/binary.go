//go:build integration

package plextesttest

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A Build is a way to build plextest.
type Build struct {
	// variable may hold the path of a binary that was built this way, so that the test packages share one.
	// The file's name must be plextest, since some tests put its directory on PATH.
	variable string
	flags    []string
}

var (
	// PlainBuild is what users run.
	PlainBuild = Build{variable: "ACCEPTANCE_BINARY"}
	// RaceBuild has the race detector. It is for the packages whose runs use several workers.
	RaceBuild = Build{variable: "ACCEPTANCE_RACE_BINARY", flags: []string{"-race"}}
)

// Main sets these before any test starts.
var (
	// Binary is the path of the plextest under test.
	Binary string
	// Checkout is the root of plextest's own source.
	Checkout string
	// scratch is a directory that lasts as long as the test process.
	scratch string
)

// Main runs a package's tests against one build of plextest.
func Main(m *testing.M, build Build) {
	if err := runTests(m, build); err != nil {
		log.Fatal(err)
	}
}

func runTests(m *testing.M, build Build) error {
	goMod, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return fmt.Errorf("finding plextest's go.mod: %w", err)
	}
	Checkout = filepath.Dir(strings.TrimSpace(string(goMod)))
	scratch, err = os.MkdirTemp("", "plextest-acceptance")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	Binary, err = build.findOrBuild()
	if err != nil {
		return err
	}
	m.Run()
	return nil
}

func (b Build) findOrBuild() (string, error) {
	if path := os.Getenv(b.variable); path != "" {
		if !filepath.IsAbs(path) || filepath.Base(path) != "plextest" {
			return "", fmt.Errorf("%s=%s: want the absolute path of a file named plextest", b.variable, path)
		}
		if _, err := os.Stat(path); err != nil {
			return "", fmt.Errorf("%s: %w; build it, or unset the variable", b.variable, err)
		}
		return path, nil
	}
	path := filepath.Join(scratch, "plextest")
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", path)
	build.Args = append(build.Args, b.flags...)
	build.Args = append(build.Args, "./cmd/plextest")
	build.Dir = Checkout
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building plextest: %w\n%s", err, out)
	}
	return path, nil
}

// Testdata returns the path of a fixture that several test packages use.
func Testdata(name string) string {
	return filepath.Join(Checkout, "internal/acceptance/testdata", name)
}
