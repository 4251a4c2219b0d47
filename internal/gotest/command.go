package gotest

import (
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/handover"
	"github.com/plextest/plextest/internal/proc"
)

// command returns the process's command line, and chooses the files that it is to write.
func (p *process) command() (proc.Command, error) {
	pkg := p.run.pkg
	flags, _ := pkg.selecting(p.flags, p.tests)
	if flags.On("bench") && !p.benchmarks {
		flags = flags.With("bench", "")
	}
	args, err := goflags.SplitQuoted(flags.Get("exec"))
	if err != nil {
		return proc.Command{}, err
	}
	if len(args) == 0 {
		args = pkg.target.goEnv.CrossRunner()
	}
	args = append(args, p.executor.placeBinary(p.run), "-test.paniconexit0", "-test.v=test2json")
	env := pkg.testEnv().With(p.env...)

	scratch, err := p.executor.options.Cache.Scratch()
	if err != nil {
		return proc.Command{}, err
	}
	if p.executor.logsFiles(p.run) {
		p.testLog = filepath.Join(scratch, "testlog.txt")
		args = append(args, "-test.testlogfile="+p.testLog)
	}
	if p.executor.options.wantsProfiles() {
		p.profile = filepath.Join(scratch, "cover.out")
		args = append(args, "-test.coverprofile="+p.profile)
	}
	if flags.Cover() {
		counters := filepath.Join(scratch, "gocoverdir")
		if err := os.Mkdir(counters, 0o777); err != nil {
			return proc.Command{}, err
		}
		if err := handover.RestoreCoverMeta(filepath.Dir(p.run.binary.Path), counters); err != nil {
			return proc.Command{}, err
		}
		args = append(args, "-test.gocoverdir="+counters)
		programs, err := p.programsDir(counters)
		if err != nil {
			return proc.Command{}, err
		}
		env = env.With("GOCOVERDIR=" + programs)
	}
	custom := flags.Custom
	grace := proc.DefaultGrace
	if p.specs != nil {
		custom = p.specs.Args(scratch)
		grace = ginkgoGrace
	}
	return proc.Command{
		Args:      slices.Concat(args, flags.ForBinary(), custom),
		Dir:       pkg.Dir,
		Env:       env,
		Timeout:   killTimeout(flags),
		Stacks:    true,
		MayDetach: pkg.effects().Detaches,
		Grace:     grace,
		Isolation: p.executor.options.Isolation,
	}, nil
}

// ginkgoGrace covers Ginkgo's answer to a signal. It gives the running spec 30 seconds
// to return, and then as long again to clean-up such as AfterSuite.
const ginkgoGrace = 65 * time.Second

// wasmArgumentBytes is what js/wasm allows for arguments and variables, less our other flags.
const wasmArgumentBytes = 6 << 10

// selecting returns flags that start just these tests, and whether they fit on a command line.
func (p *Package) selecting(flags *goflags.Flags, tests []string) (_ *goflags.Flags, fits bool) {
	if slices.Equal(tests, p.Tests) {
		return flags, true
	}
	room := gocmd.MaxArgumentBytes()
	if p.target.goEnv["GOOS"] == "js" {
		room = wasmArgumentBytes
		for _, text := range slices.Concat(p.testEnv(), flags.ForBinary(), flags.Custom) {
			room -= len(text) + 16 // Each is padded, and has a pointer.
		}
	}
	return flags.Narrow(p.node.Tests.Names, tests, room)
}

// killTimeout ends a binary whose own alarm cannot, as in a TestMain that hangs. It is as long as go test's.
func killTimeout(flags *goflags.Flags) time.Duration {
	timeout := flags.Timeout()
	if timeout == 0 || flags.On("bench") {
		return 0
	}
	return timeout + max(time.Minute, timeout/10)
}
