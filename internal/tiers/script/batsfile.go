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
	source := &runner.Source{Name: f.path, Paths: f.definingFiles(), Program: "bats"}
	return &runner.Job{Suite: f.path, Tests: names, Source: source, Whole: true, Run: f.run}
}

func (f *batsFile) run(ctx context.Context, a runner.Attempt) runner.Outcome {
	s := f.tier
	log, err := s.req.Cache.NewLog(f.path)
	if err != nil {
		return runner.Broken("log", err)
	}
	defer log.Close()
	args := []string{"bats", "--tap", "--timing", "--print-output-on-failure"}
	if setup := f.suiteSetup(); setup != "" {
		args = append(args, "--setup-suite-file", setup)
	}
	// A test that the file generates cannot be named in a filter, so it needs a run of the whole file.
	unwanted := func(test bats.Test) bool { return !slices.Contains(a.Tests, test.Name) }
	tests := slices.DeleteFunc(slices.Clone(f.declared), unwanted)
	if len(tests) == len(a.Tests) && len(tests) > 0 && len(tests) < len(f.declared) {
		args = append(args, "--filter", bats.Filter(tests))
	} else {
		tests = f.declared
	}
	var stream bats.Stream
	var output result.Excerpt
	exit, err := s.exec(ctx, append(args, s.req.Config.Abs(f.path)), s.settings.Workdir, a.Env,
		io.MultiWriter(&stream, &output, log, tiers.Printer{Emit: a.Emit, Suite: f.path}))
	if err != nil {
		return runner.Broken("bats", err)
	}
	suite := stream.Judge(f.path, tests, exit, output.String())
	for _, row := range suite.Tests {
		if row.Verdict != result.Pass {
			row.Log = log.Name()
			row.Rerun = s.req.Rerun(s.settings.Tier, f.path)
			if slices.ContainsFunc(tests, func(test bats.Test) bool { return test.Name == row.Name }) {
				row.Rerun = s.req.Rerun(s.settings.Tier, f.path+":"+row.Name)
			}
		}
		tiers.Announce(a.Emit, f.path, row)
	}
	for i := range suite.Problems {
		suite.Problems[i].Log = log.Name()
		suite.Problems[i].Rerun = s.req.Rerun(s.settings.Tier, f.path)
	}
	return runner.Outcome{Suite: suite}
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
