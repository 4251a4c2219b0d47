package gotest

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/handover"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// buildRun is one go test command that builds a batch of packages.
type buildRun struct {
	*Run
	target *target
	drop   string
	// pending are the packages that are not yet built, of those in order.
	pending map[string]*packageRun
	order   []*packageRun
	// printed holds the output of each build action and each package.
	printed map[string]string
	// testless are the packages that built and have no test files.
	testless []*packageRun
	// confirmed are those that built from the source that their keys stand for.
	confirmed []*packageRun
}

// goTestEvent is the part of go test -json that tells how building goes.
type goTestEvent struct{ Action, ImportPath, Package, Output, FailedBuild string }

// build has go test build and vet the packages, and releases each as it is done.
func (e *Run) build(ctx context.Context, t *target, packages []*packageRun) {
	if len(packages) == 0 {
		return
	}
	b := buildRun{Run: e, target: t, order: packages, pending: map[string]*packageRun{}, printed: map[string]string{}}
	for _, p := range packages {
		b.pending[p.ImportPath] = p
	}
	b.announce()
	var stderr result.Excerpt
	err := cmp.Or(b.run(ctx, packages, &stderr), ctx.Err())
	for _, p := range b.testless {
		b.finish(p, b.keepTestless(ctx, p))
	}
	b.reportActions()
	for _, p := range b.confirmed {
		e.noteCompiled(t, t.model.ProvedByBuilding(p.node))
	}
	if err == nil && len(b.pending) == 0 && stderr.Size() > 0 {
		e.Emit.Note("%s", strings.TrimSpace(stderr.String()))
	}
	for _, p := range b.pending {
		output := stderr.String()
		if err != nil {
			output += err.Error()
		}
		b.fail(p, "go test did not build the package", output)
	}
}

func (b *buildRun) profile() string { return filepath.Join(b.drop, "cover.out") }

func (b *buildRun) run(ctx context.Context, packages []*packageRun, stderr io.Writer) (err error) {
	if b.drop, err = b.Cache.Scratch(); err != nil {
		return err
	}
	args := append([]string{"test", "-json", "-count=1", "-exec=" + goflags.JoinQuoted(b.Self, handover.Command, b.drop)}, b.Flags.ForBuilding()...)
	if b.Flags.Cover() {
		args = append(args, "-coverprofile="+b.profile())
	}
	if b.Timeline {
		args = append(args, "-debug-actiongraph="+b.actionGraph())
	}
	// A profile needs the binary with its debug data, where go test leaves it.
	for _, name := range []string{"p", b.Flags.Profile()} {
		if b.Flags.On(name) {
			args = append(args, "-"+name+"="+b.Flags.Get(name))
		}
	}
	for _, p := range packages {
		args = append(args, p.ImportPath)
	}
	command, err := b.goCommand(b.target, args...)
	if err != nil {
		return err
	}
	events, stdout := io.Pipe()
	command.Stdout, command.Output = stdout, stderr
	exited := make(chan error, 1)
	go func() {
		_, err := proc.Exec(ctx, command)
		stdout.Close()
		exited <- err
	}()
	for decoder := json.NewDecoder(events); err == nil && decoder.More(); {
		var event goTestEvent
		if err = decoder.Decode(&event); err == nil && ctx.Err() == nil {
			b.handle(event)
		}
	}
	_, _ = io.Copy(io.Discard, events)
	return cmp.Or(<-exited, err)
}

func (b *buildRun) handle(event goTestEvent) {
	p := b.pending[event.Package]
	switch {
	case event.Action == "build-output":
		b.printed[event.ImportPath] += event.Output
	case p == nil:
	case event.Action == "output":
		b.printed["run "+event.Package] += event.Output
	case event.Action == "fail" && event.FailedBuild != "":
		b.fail(p, buildFailure(event.FailedBuild, p, b.printed[event.FailedBuild]), b.failedOutput(p, event.FailedBuild))
	case event.Action == "fail":
		b.fail(p, "the test binary could not be kept", b.printed["run "+event.Package])
	case event.Action != "pass" && event.Action != "skip":
	case p.HasTestFiles():
		b.warn(p)
		b.finish(p, b.keep(p, handover.Folder(b.drop, p.Dir)))
	default:
		// Its coverage is only known when go test has ended.
		b.warn(p)
		b.testless = append(b.testless, p)
	}
}

func buildFailure(action string, p *packageRun, output string) string {
	failed, _, _ := strings.Cut(action, " ")
	switch {
	case !p.owns(action):
		return "it imports " + failed + ", which does not build"
	case strings.Contains(output, "\n# ["+failed):
		return "go vet failed"
	}
	return "the build failed"
}

// owns reports whether a build action is for the package or its tests.
func (p *Package) owns(action string) bool {
	path, _, _ := strings.Cut(action, " ")
	return path == p.ImportPath || path == p.ImportPath+"_test" || path == p.ImportPath+".test"
}

// failedOutput adds what the package's other actions printed, since go test
// names only the first that failed.
func (b *buildRun) failedOutput(p *packageRun, failed string) string {
	output := b.printed[failed]
	for _, action := range p.actions() {
		if action != failed && !strings.Contains(output, withoutHeadings(b.printed[action])) {
			output += b.printed[action]
		}
	}
	var bounded result.Excerpt
	_, _ = bounded.Write([]byte(output))
	return bounded.String()
}

func withoutHeadings(output string) string {
	for strings.HasPrefix(output, "# ") {
		_, output, _ = strings.Cut(output, "\n")
	}
	return output
}

func (p *Package) actions() []string {
	variant := " [" + p.ImportPath + ".test]"
	return []string{p.ImportPath, p.ImportPath + variant, p.ImportPath + "_test" + variant, p.ImportPath + ".test"}
}

// warn passes on what a successful build printed, such as a C compiler's warnings.
func (b *buildRun) warn(p *packageRun) {
	for _, action := range p.actions() {
		if text := strings.TrimSpace(b.printed[action]); text != "" {
			b.Emit.Note("%s", text)
		}
	}
}

// keepTestless stores that a package without test files has built and passed vet.
func (b *buildRun) keepTestless(ctx context.Context, p *packageRun) error {
	if b.Flags.Cover() {
		profile, err := os.ReadFile(b.profile())
		if err != nil {
			return err
		}
		p.profile = blocksOf(profile, p.ImportPath)
	}
	if b.confirmKeys(p) {
		b.storing.Go(func() { _ = b.store(ctx, p, &cachedResult{Profile: p.profile}, nil) })
	}
	return nil
}

// keep takes a new binary for this run, and shelves it for later ones.
func (b *buildRun) keep(p *packageRun, draft string) (err error) {
	if p.built, err = b.takeOver(draft); err != nil || !b.confirmKeys(p) {
		return err
	}
	if err := b.Cache.Put(cache.Binaries, p.keys.local(p.keys.binary), draft); err != nil {
		b.Emit.Warn("the test binary of %s was not kept: %v", p.ImportPath, err)
	}
	return nil
}

// confirmKeys reports whether what was just built is what the package's keys stand for.
func (b *buildRun) confirmKeys(p *packageRun) bool {
	if p.untracked == "" && b.target.editedSinceKeyed(p.node) {
		p.untracked = "its source changed while it was built"
	}
	if p.untracked == "" {
		b.confirmed = append(b.confirmed, p)
	}
	return p.untracked == ""
}

func (b *buildRun) fail(p *packageRun, reason, output string) {
	p.problem = &result.Problem{Stage: "build", Reason: reason, Output: output}
	p.problem.File, p.problem.Line = b.firstPlace(output, b.target.Dir)
	b.finish(p, nil)
}

func (b *buildRun) finish(p *packageRun, err error) {
	if err != nil {
		p.problem = &result.Problem{Stage: "build", Reason: "the test binary could not be kept", Output: err.Error()}
	}
	delete(b.pending, p.ImportPath)
	close(p.ready)
	b.announce()
}
