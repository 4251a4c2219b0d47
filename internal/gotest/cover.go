package gotest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/plextest/plextest/internal/coverage"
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

// wantsProfiles reports whether each process has to write its coverage.
func (o *Options) wantsProfiles() bool { return o.Flags.On("coverprofile") || o.Meter != nil }

// addCoverage adds one process's coverage, which may be empty, to the run's.
func (x *Executor) addCoverage(text string) (err error) {
	o := x.options
	if o.Meter != nil {
		err = o.Meter.Add(text)
	}
	own, _ := coverage.CutPrograms(text)
	if path := CoverProfilePath(o.Flags, o.Cwd); path != "" && own != "" {
		err = errors.Join(err, o.Coverage.Add(path, own))
	}
	return err
}

// programsDir returns the process's GOCOVERDIR. go test gives it the binary's own
// directory, and ignores what other programs write there.
func (p *process) programsDir(own string) (string, error) {
	if p.executor.options.Meter == nil {
		return own, nil
	}
	p.programs = filepath.Join(filepath.Dir(own), "programs")
	return p.programs, os.Mkdir(p.programs, 0o777)
}

// collectCoverage adds what a finished process wrote, and leaves all of it in the
// file that a pass keeps. A crash leaves no profile.
func (p *process) collectCoverage(ctx context.Context) error {
	if p.profile == "" || p.specs.DryRun() {
		return nil
	}
	data, err := os.ReadFile(p.profile)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// A process that is killed can leave half a line.
	text := string(data[:bytes.LastIndexByte(data, '\n')+1])
	p.wroteCoverage = strings.Count(text, "\n") > 1
	if p.programs != "" && ctx.Err() == nil {
		programs, err := p.executor.options.Meter.ReadPrograms(ctx, p.programs, "the tests of "+p.run.pkg.Suite)
		if err != nil {
			return err
		}
		text += programs
	}
	if text != string(data) {
		if err := os.WriteFile(p.profile, []byte(text), 0o666); err != nil {
			return err
		}
	}
	return p.executor.addCoverage(text)
}

var unusedPattern = regexp.MustCompile(`(?m)^warning: no packages being tested depend on matches for pattern .*\n?`)

// buildEmit drops what go says of the -coverpkg that --cover adds, which names every module.
func (o *Options) buildEmit(e result.Event) {
	if o.Meter != nil && e.Kind == result.Noted {
		e.Text = strings.TrimSpace(unusedPattern.ReplaceAllString(e.Text, ""))
		if e.Text == "" {
			return
		}
	}
	o.Emit(e)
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
