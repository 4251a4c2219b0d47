package script

import (
	"cmp"
	"context"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/script/bats"
)

// batsFile is a suite of its own, run by one process so that setup_file runs once.
type batsFile struct {
	tier     scripts
	path     string
	declared []bats.Test
}

func (s scripts) readBatsFile(file File) *batsFile {
	// Bats itself reports a file that cannot be read.
	source, _ := os.ReadFile(s.req.Config.Abs(string(file)))
	return &batsFile{tier: s, path: string(file), declared: bats.Declared(string(source))}
}

func (f *batsFile) tests() []tiers.Test {
	aliases := []string{path.Base(f.path), strings.TrimSuffix(path.Base(f.path), bats.Suffix)}
	if len(f.declared) == 0 {
		return []tiers.Test{{Suite: f.path, File: f.path, Aliases: aliases}}
	}
	var tests []tiers.Test
	for _, test := range f.declared {
		tests = append(tests, tiers.Test{Suite: f.path, Name: test.Name, File: f.path, Line: test.Line, Aliases: aliases})
	}
	return tests
}

// job stays whole, since a file's tests can build on each other.
func (f *batsFile) job(names []string) *runner.Job {
	if len(f.declared) == 0 {
		names = nil
	}
	source := &runner.Source{Name: f.path, Paths: f.definingFiles(), Settings: f.tier.describe(), Program: "bats"}
	sequence := &runner.Sequence{All: f.names, Rerun: f.rerunTogether}
	return &runner.Job{Suite: f.path, Tests: names, Source: source, Whole: true, Sequence: sequence, Run: f.run}
}

func (f *batsFile) names() (names []string) {
	for _, test := range f.declared {
		names = append(names, test.Name)
	}
	return names
}

// rerunTogether runs the whole file if a test is one that it generates, which has no name to give.
func (f *batsFile) rerunTogether(names []string, _ runner.Order) *result.Rerun {
	var args []string
	for _, test := range f.declared {
		if slices.Contains(names, test.Name) {
			args = append(args, f.path+":"+test.Name)
		}
	}
	if len(args) < len(names) || len(args) == len(f.declared) {
		args = []string{f.path}
	}
	return f.tier.req.Rerun(tierName, args...)
}

func (f *batsFile) run(ctx context.Context, a runner.Attempt) runner.Outcome {
	s := f.tier
	log := s.req.Cache.StartLog(f.path)
	defer log.Close()
	output := io.MultiWriter(log, tiers.Printer{Emit: a.Emit, Suite: f.path})
	process, err := f.execute(ctx, a, output)
	// From 1.14, bats fails a run with no tests unless it has this flag, which older releases refuse.
	if err == nil && process.Stream.Empty() && process.Exit.Code == 1 {
		if allowed, err := f.execute(ctx, a, output, "--allow-empty-suite"); err == nil && allowed.Exit.OK() {
			process = allowed
		}
	}
	if err != nil {
		return runner.Broken("bats", err)
	}
	if stopped := process.Stall.Stopped; len(stopped) > 0 && !process.Stall.Stuck {
		a.Emit.Warn("%s left a background process that held descriptor 3, which keeps bats from ending; "+
			"%s. Stopped: %s", f.path, bats.StallHint, strings.Join(stopped, ", "))
	}
	suite, absent := process.Judge()
	for _, row := range suite.Tests {
		if row.Verdict != result.Pass {
			row.Log = log.Name()
			row.Rerun = s.req.Rerun(s.settings.Tier, f.path)
			if slices.ContainsFunc(f.declared, func(test bats.Test) bool { return test.Name == row.Name }) {
				row.Rerun = s.req.Rerun(s.settings.Tier, f.path+":"+row.Name)
			}
		}
		tiers.Announce(a.Emit, f.path, row)
	}
	for i := range suite.Problems {
		suite.Problems[i].Log = log.Name()
		suite.Problems[i].Rerun = s.req.Rerun(s.settings.Tier, f.path)
	}
	return runner.Outcome{Suite: suite, Unselected: absent}
}

func (f *batsFile) execute(
	ctx context.Context, a runner.Attempt, output io.Writer, flags ...string,
) (bats.Process, error) {
	s := f.tier
	process := bats.Process{File: f.path, Declared: f.declared, Stream: &bats.Stream{}}
	args := append(bats.Args(), flags...)
	if setup := f.suiteSetup(); setup != "" {
		args = append(args, "--setup-suite-file", setup)
	}
	// Without a filter, the tests that the file generates run too.
	if a.Retry > 0 || len(a.Tests) < len(f.declared) {
		process.Only = a.Tests
		args = append(args, "--filter", bats.Filter(a.Tests))
	}
	var log result.Excerpt
	stuck := make(chan struct{})
	watchCtx, stopWatching := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	exit, err := s.exec(ctx, proc.Command{
		Args:   append(args, s.req.Config.Abs(f.path)),
		Dir:    s.settings.Workdir,
		Env:    a.Env,
		Output: io.MultiWriter(process.Stream, &log, output),
		Expire: stuck,
		Started: func(pid int) {
			watcher.Go(func() {
				process.Stall = bats.WatchForStall(watchCtx, pid)
				if process.Stall.Stuck {
					close(stuck)
				}
			})
		},
	})
	stopWatching()
	watcher.Wait()
	process.Exit = exit
	process.Log = log.String()
	return process, err
}

// definingFiles are the file, and the set-up that bats may load for it by itself.
func (f *batsFile) definingFiles() []string {
	file := f.tier.req.Config.Abs(f.path)
	return []string{file, cmp.Or(f.suiteSetup(), filepath.Join(filepath.Dir(file), "setup_suite.bash"))}
}

// suiteSetup returns the nearest setup_suite.bash above the file's folder, within
// script.dir. Given one file, bats looks only beside it.
func (f *batsFile) suiteSetup() string {
	c := f.tier.req.Config
	own := filepath.Dir(c.Abs(f.path))
	for dir := own; repo.Contains(c.Abs(c.Script.Dir), dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		file := filepath.Join(dir, "setup_suite.bash")
		if _, err := os.Stat(file); err == nil && dir == own {
			break
		} else if err == nil {
			return file
		}
	}
	return ""
}
