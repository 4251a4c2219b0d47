package gotest

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// CoverProfilePath returns where -coverprofile goes, or nothing without that flag.
func CoverProfilePath(flags *goflags.Flags, cwd string) string {
	file := flags.Get("coverprofile")
	if file == "" || filepath.IsAbs(file) {
		return file
	}
	return filepath.Join(cmp.Or(flags.Get("outputdir"), cwd), file)
}

// addCoverage adds one profile, which may be empty, to the run's.
func (x *Executor) addCoverage(profile string) error {
	path := CoverProfilePath(x.options.Flags, x.options.Cwd)
	// A process that is killed can leave half a line.
	profile = profile[:strings.LastIndexByte(profile, '\n')+1]
	if path == "" || profile == "" {
		return nil
	}
	return x.options.Coverage.Add(path, profile)
}

// collectCoverage adds what a finished process wrote. A crash leaves no profile.
func (p *process) collectCoverage() error {
	if p.profile == "" || p.specs.DryRun() {
		return nil
	}
	data, err := os.ReadFile(p.profile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	profile := string(data)
	p.wroteCoverage = strings.Count(profile, "\n") > 1
	return p.executor.addCoverage(profile)
}

// testless reports a package without test files, whose statements still count.
func (x *Executor) testless(p *packageRun) runner.Outcome {
	if p.profile == "" {
		return runner.Outcome{Suite: &result.Suite{}}
	}
	if err := x.addCoverage(p.profile); err != nil {
		return runner.Broken("package", err)
	}
	return runner.Outcome{Suite: &result.Suite{Coverage: "0.0% of statements"}}
}

func (x *Executor) writeCoverProfile() error {
	flags := x.options.Flags
	path := CoverProfilePath(flags, x.options.Cwd)
	if path == "" {
		return nil
	}
	defaultMode := "set"
	if flags.On("race") {
		defaultMode = "atomic"
	}
	totals, err := x.options.Coverage.Write(path, cmp.Or(flags.Get("covermode"), defaultMode))
	if err != nil {
		return fault.Environment("cannot write the coverage profile: %w", err)
	}
	x.options.Emit.Note("coverage: %.1f%% of statements, in %s", totals.Percent(), flags.Get("coverprofile"))
	return nil
}
