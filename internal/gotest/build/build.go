// Package build has go test build and vet test binaries, and keeps them for later runs.
package build

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/handover"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// Builder builds the packages of one module or workspace.
type Builder struct {
	Go    gocmd.Tool
	Flags *goflags.Flags
	Cache *cache.Run
	// Self is an executable that calls handover.Main when it is given handover.Command.
	Self string
	Emit result.Sink
	// Name tells this builder's progress from another's.
	Name string
	// Timeline asks for an event for each step of the build.
	Timeline bool
}

// Package is a package to build. One without test files is only compiled and vetted.
type Package struct {
	ImportPath, Dir string
	HasTestFiles    bool
}

// Result is what came of building a package.
type Result struct {
	ImportPath string
	// Problem is nil if it built.
	Problem *result.Problem
	// Binary is set for a package with test files.
	Binary *Binary
	// Profile is the coverage, all zeros, of a package without test files.
	Profile string
}

// Build builds packages roughly in the order given. It calls done exactly once for each,
// from the calling goroutine, as soon as that package has built or failed.
func (b *Builder) Build(ctx context.Context, packages []Package, done func(Result)) {
	for _, some := range gocmd.Batches(packages, func(p Package) string { return p.ImportPath }) {
		next := &batch{
			builder:       b,
			done:          done,
			pending:       slices.Clone(some),
			actionOutput:  map[string]string{},
			packageOutput: map[string]string{},
		}
		next.build(ctx)
	}
}

// batch is one go test command.
type batch struct {
	builder *Builder
	done    func(Result)
	// dir receives the binaries and the go command's other files.
	dir string
	// pending are the packages that have no result yet, in order.
	pending []Package
	// testless are those among them that have built, and have no test files.
	testless []Package

	actionOutput, packageOutput map[string]string
}

// event is the part of go test -json that tells how building goes.
type event struct{ Action, ImportPath, Package, Output, FailedBuild string }

const reasonNotKept = "the test binary could not be kept"

func (b *batch) build(ctx context.Context) {
	b.announce()
	var stderr result.Excerpt
	err := cmp.Or(b.run(ctx, &stderr), ctx.Err())
	b.finishTestless()
	b.reportActions()

	output := stderr.String()
	if err != nil {
		output += err.Error()
	} else if len(b.pending) == 0 && output != "" {
		b.builder.Emit.Note("%s", strings.TrimSpace(output))
	}
	for len(b.pending) > 0 {
		b.fail(b.pending[0], "go test did not build the package", output)
	}
}

func (b *batch) profilePath() string { return filepath.Join(b.dir, "cover.out") }

func (b *batch) args() []string {
	flags := b.builder.Flags
	handOver := goflags.JoinQuoted(b.builder.Self, handover.Command, b.dir)
	args := append([]string{"test", "-json", "-count=1", "-exec=" + handOver}, flags.ForBuilding()...)
	if flags.Cover() {
		args = append(args, "-coverprofile="+b.profilePath())
	}
	if b.builder.Timeline {
		args = append(args, "-debug-actiongraph="+b.actionGraphPath())
	}
	// A pprof profile needs the binary with its debug data, where go test leaves it.
	for _, name := range []string{"p", flags.Profile()} {
		if flags.On(name) {
			args = append(args, "-"+name+"="+flags.Get(name))
		}
	}
	for _, p := range b.pending {
		args = append(args, p.ImportPath)
	}
	return args
}

// run runs the go command, and handles its events as they come.
func (b *batch) run(ctx context.Context, stderr io.Writer) (err error) {
	b.dir, err = b.builder.Cache.Scratch()
	if err != nil {
		return err
	}
	args := b.args()
	events, stdout := io.Pipe()
	exited := make(chan error, 1)
	go func() {
		err := withBuildEvents(b.builder.Go).Run(ctx, args, stdout, stderr)
		stdout.Close()
		exited <- err
	}()
	readErr := b.read(ctx, events)
	_, err = io.Copy(io.Discard, events)
	debuglog.Dropped(err, "draining the output of go test")

	err = <-exited
	// The exit status adds nothing to the events and the standard error.
	if _, failed := errors.AsType[*proc.CommandError](err); failed {
		err = nil
	}
	return cmp.Or(err, readErr)
}

func (b *batch) read(ctx context.Context, events io.Reader) error {
	for decoder := json.NewDecoder(events); decoder.More(); {
		var e event
		if err := decoder.Decode(&e); err != nil {
			return err
		}
		if ctx.Err() == nil {
			b.handle(e)
		}
	}
	return nil
}

func (b *batch) handle(e event) {
	if e.Action == "build-output" {
		b.actionOutput[e.ImportPath] += e.Output
		return
	}
	at := slices.IndexFunc(b.pending, func(p Package) bool { return p.ImportPath == e.Package })
	if at < 0 {
		return
	}
	p := b.pending[at]
	switch e.Action {
	case "output":
		b.packageOutput[e.Package] += e.Output
	case "fail":
		if e.FailedBuild == "" {
			b.fail(p, reasonNotKept, b.packageOutput[e.Package])
		} else {
			b.finish(Result{ImportPath: p.ImportPath, Problem: b.buildProblem(p, e.FailedBuild)})
		}
	case "pass", "skip":
		b.showWarnings(p)
		b.accept(p)
	}
}

func (b *batch) accept(p Package) {
	if !p.HasTestFiles {
		// Its coverage is only known when go test has ended.
		b.testless = append(b.testless, p)
		return
	}
	binary, err := newBinary(b.builder.Cache, handover.Dir(b.dir, p.Dir))
	if err != nil {
		b.fail(p, reasonNotKept, err.Error())
		return
	}
	b.finish(Result{ImportPath: p.ImportPath, Binary: binary})
}

func (b *batch) finishTestless() {
	var all coverage.Profile
	var err error
	if len(b.testless) > 0 && b.builder.Flags.Cover() {
		err = all.AddFile(b.profilePath())
	}
	for _, p := range b.testless {
		if err != nil {
			b.fail(p, "its coverage could not be read", err.Error())
			continue
		}
		built := Result{ImportPath: p.ImportPath}
		if profile := all.OfPackage(p.ImportPath); !profile.Empty() {
			built.Profile = profile.String()
		}
		b.finish(built)
	}
}

func (b *batch) fail(p Package, reason, output string) {
	b.finish(Result{ImportPath: p.ImportPath, Problem: &result.Problem{Stage: "build", Reason: reason, Output: output}})
}

func (b *batch) finish(r Result) {
	b.pending = slices.DeleteFunc(b.pending, func(p Package) bool { return p.ImportPath == r.ImportPath })
	b.done(r)
	b.announce()
}
