package gotest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/hardlink"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

const (
	// largestCachedOutput keeps one loud package from filling the cache.
	largestCachedOutput = 32 << 20
	// largestHeldOutput is the most that a hit keeps in memory until its turn.
	largestHeldOutput = 128 << 10
)

// cachedResult is a package's earlier pass. Its entry holds the output itself,
// which is judged again when it is used.
type cachedResult struct {
	At        time.Time       `json:"at"`
	Inputs    []inputs.Input  `json:"inputs,omitempty"`
	Processes []cachedProcess `json:"processes,omitempty"`
	// Files are the names of the entry's files that a replay reads, and Size their sum.
	Files []string `json:"files,omitempty"`
	Size  int64    `json:"size,omitempty"`
	// Profile is the coverage of a package without test files.
	Profile string `json:"profile,omitempty"`
}

type cachedProcess struct {
	Tests   []string      `json:"tests"`
	Elapsed time.Duration `json:"elapsed_ns"`
	Repeats int           `json:"repeats"`
	// Specs is set for a process that ran a Ginkgo suite, whose rows its output does not give.
	Specs *cachedSpecs `json:"specs,omitempty"`
}

type cachedSpecs struct {
	Rows       []*result.Test `json:"rows"`
	Unselected []string       `json:"unselected,omitempty"`
}

func outputName(i int) string  { return fmt.Sprint("output-", i) }
func profileName(i int) string { return fmt.Sprint("profile-", i) }

// resultSlot is a package's place in the result cache, and what this run has for it.
type resultSlot struct {
	key     digest.Digest
	effects func() reach.Effects
	hit     *cachedResult
	// open opens one of the hit's files.
	open func(name string) (io.ReadCloser, error)

	mu sync.Mutex
	// passed holds the processes that have passed so far; --split makes several.
	passed []*execution
	// done counts their tests, and slots the shares of a wrapper that is divided among them.
	done, slots int
}

// whyUncached says why no earlier pass can stand for a package, whatever has changed.
func (e *Run) whyUncached(p *packageRun) string {
	switch {
	case p.untracked != "":
		return p.untracked
	case !p.HasTestFiles():
		return "" // It is only built, and no flag asks for that to be done again.
	case !e.CacheResults:
		return "this run uses no cached result"
	case !e.Flags.Cacheable():
		return "a flag bypasses the cache, as -count=1 does"
	case p.target.goEnv.crossRunner() != nil:
		return "it is built for another platform"
	}
	return ""
}

// lookUpResult looks for an earlier pass of the same tests with the same inputs.
func (e *Run) lookUpResult(ctx context.Context, p *packageRun) {
	if why := e.whyUncached(p); why != "" {
		e.explain(p, func() string { return why })
		return
	}
	p.slot = &resultSlot{key: p.keys.reach}
	if p.HasTestFiles() {
		flags := slices.DeleteFunc(e.Flags.ForBinary(), func(arg string) bool { return strings.HasPrefix(arg, "-test.outputdir=") })
		p.slot.key = p.slot.key.With(flags...).With(p.Selected...).
			With(e.inputs.Portable(fmt.Sprintf("%v %v %q %v", p.Split, e.TestTimeout, e.TestEnv, e.Flags.On("coverprofile"))))
		if p.ginkgo != nil {
			p.slot.key = p.slot.key.With("specs", p.ginkgo.shard)
		}
		p.slot.effects = sync.OnceValue(func() reach.Effects { return p.target.model.Effects(p.node, p.target.source.startUps()) })
	}
	changed := e.useEntry(ctx, p, e.Cache.Entry(cache.Results, p.keys.local(p.slot.key)))
	if !p.cached() {
		e.explain(p, func() string { return e.whatChanged(ctx, p, changed) })
	}
}

// useEntry makes the entry in dir the package's hit if it is whole and still holds.
// Otherwise it returns the input that has changed, if that is the reason.
func (e *Run) useEntry(ctx context.Context, p *packageRun, dir string) *inputs.Input {
	var found cachedResult
	entry, err := cache.ReadEntry(dir, &found)
	if err != nil || p.HasTestFiles() && (found.At.Before(p.target.goEnv.testCacheCleared()) || found.At.Before(e.lastInvalidated(p))) {
		return nil
	}
	if changed := e.inputs.Changed(ctx, found.Inputs, e.testEnv(p.Package)); changed != nil {
		return changed
	}
	if open, err := e.holdFiles(entry, &found); err == nil {
		p.slot.hit, p.slot.open, p.profile = &found, open, found.Profile
	}
	return nil
}

// holdFiles checks a result's files now, and keeps them from an eviction before the replay.
func (e *Run) holdFiles(entry *cache.Entry, found *cachedResult) (open func(string) (io.ReadCloser, error), err error) {
	if found.Size > largestHeldOutput {
		dir, err := entry.Pin(e.Cache)
		return func(name string) (io.ReadCloser, error) { return os.Open(filepath.Join(dir, name)) }, err
	}
	held := map[string][]byte{}
	for _, name := range found.Files {
		if held[name], err = entry.Read(name); err != nil {
			return nil, err
		}
	}
	return func(name string) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(held[name])), nil }, nil
}

// invalidate notes that tests failed in a run that bypassed the cache, such as one
// with -count=1, so that no pass from before can stand for them any more.
func (e *Run) invalidate(p *packageRun) {
	if draft, err := e.Cache.Scratch(); err == nil && cache.Commit(draft, time.Now()) == nil {
		_ = e.Cache.Put(cache.Results, p.keys.local(p.keys.reach)+"-failed", draft)
	}
}

func (e *Run) lastInvalidated(p *packageRun) (at time.Time) {
	if _, err := cache.ReadEntry(e.Cache.Entry(cache.Results, p.keys.local(p.keys.reach)+"-failed"), &at); errors.Is(err, cache.ErrDamaged) {
		e.invalidate(p)
		return time.Now()
	}
	return at
}

// testCacheCleared returns when go clean -testcache last ran.
func (g GoEnv) testCacheCleared() time.Time {
	data, _ := os.ReadFile(filepath.Join(g["GOCACHE"], "testexpire.txt"))
	nanoseconds, _ := strconv.ParseInt(strings.TrimSpace(string(data)), 10, 64)
	return time.Unix(0, nanoseconds)
}

func (e *Run) replay(p *packageRun, a runner.Attempt) *result.Suite {
	suite, hit := &result.Suite{Cached: true}, p.slot.hit
	read := func(name string, into io.Writer) error {
		if !slices.Contains(hit.Files, name) {
			return nil
		}
		file, err := p.slot.open(name)
		if err != nil {
			return err
		}
		_, err = io.Copy(into, file)
		return errors.Join(err, file.Close())
	}
	for i, process := range hit.Processes {
		tracker := protocol.NewTracker(e.planOf(p, process.Tests, cmp.Or(process.Repeats, e.Flags.Repeats()), a.Emit, ""))
		var profile strings.Builder
		err := errors.Join(read(outputName(i), tracker), read(profileName(i), &profile))
		e.coverage.add(profile.String())
		judgement := tracker.Judge(protocol.Exit{Status: "exit status 0"})
		if err != nil || judgement.Red() {
			suite.Problems = append(suite.Problems, result.Problem{Stage: "cache", Reason: "the cached result could not be read; run again"})
			e.invalidate(p)
		}
		if p.markSuiteMethods(judgement.Rows); process.Specs != nil {
			judgement.Rows, judgement.Unselected = process.Specs.Rows, process.Specs.Unselected
		}
		// The processes of a split package ran side by side.
		suite.Tests, suite.Elapsed = append(suite.Tests, judgement.Rows...), max(suite.Elapsed, process.Elapsed)
		suite.Unselected = append(suite.Unselected, judgement.Unselected...)
		if len(hit.Processes) == 1 {
			suite.Coverage = judgement.Coverage
		}
	}
	if p.ginkgo != nil {
		// A shard can have none of the specs.
		suite.Unselected = append(suite.Unselected, p.ginkgo.wrapper)
	}
	return suite
}

// foresee works out what the packages that will run may read, while the go command builds them.
func (e *Run) foresee(ctx context.Context, packages []*packageRun) {
	for _, p := range packages {
		if ctx.Err() == nil && p.slot != nil && !p.cached() && p.HasTestFiles() {
			e.inputs.Observe(ctx, p.slot.effects())
		}
	}
}

// storeIfComplete stores the package's result once every selected test has passed at
// its first attempt. Whatever goes wrong only means that it runs again next time.
func (e *Run) storeIfComplete(ctx context.Context, p *packageRun, a runner.Attempt, executions []*execution) {
	slot := p.slot
	slot.mu.Lock()
	defer slot.mu.Unlock()
	slot.passed = append(slot.passed, executions...)
	for _, x := range executions {
		if !x.ranSuite {
			continue
		}
		// These are copies, since the run goes on to mark its rows.
		x.specs = &cachedSpecs{Unselected: x.Unselected}
		for _, row := range x.Rows {
			x.specs.Rows = append(x.specs.Rows, new(*row))
		}
	}
	slot.done += len(a.Tests)
	for _, share := range a.Shares {
		if !share.Local {
			continue
		}
		if slot.slots += len(share.Slots); slot.slots < share.Of {
			slot.done--
		}
	}
	if passed := slot.passed; slot.done == len(p.Selected) && p.untracked == "" {
		e.storing.Go(func() {
			if err := e.storePass(ctx, p, passed); err != nil && e.Why {
				e.Emit.Note("%s: its pass was not stored: %v", p.Suite, err)
			}
		})
	}
}

func (e *Run) storePass(ctx context.Context, p *packageRun, passed []*execution) (err error) {
	record, files := &cachedResult{}, map[string]string{}
	run := inputs.Run{Dir: p.Dir, Env: e.testEnv(p.Package), Effects: p.slot.effects(), Roots: e.editableRoots(p.target)}
	for i, x := range passed {
		if files[outputName(i)] = x.log; x.profile != "" {
			files[profileName(i)] = x.profile
		}
		process := cachedProcess{Tests: x.tests, Elapsed: x.elapsed, Repeats: x.repeats, Specs: x.specs}
		record.Processes = append(record.Processes, process)
		run.Logs, run.Children = append(run.Logs, x.testLog), append(run.Children, x.children)
	}
	if record.Inputs, err = e.inputs.Record(ctx, run); err != nil {
		return err
	}
	return e.store(ctx, p, record, files)
}

// store puts a result into the cache, with files by their names in it.
func (e *Run) store(ctx context.Context, p *packageRun, record *cachedResult, files map[string]string) error {
	draft, err := e.Cache.Scratch()
	if err != nil {
		return err
	}
	for name, path := range files {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		if record.Files, record.Size = append(record.Files, name), record.Size+info.Size(); info.Size() > largestCachedOutput {
			return errors.New("it printed too much")
		}
		if err := hardlink.OrCopy(path, filepath.Join(draft, name)); err != nil {
			return err
		}
	}
	record.At = time.Now()
	key := p.keys.local(p.slot.key)
	if err := errors.Join(e.writeParts(ctx, p, record, draft), cache.Commit(draft, record)); err != nil {
		return err
	}
	e.lastPasses().Put(p.Suite, lastPass{key, record.At})
	return e.Cache.Put(cache.Results, key, draft)
}

// editableRoots returns the repository, and the modules outside it that are used as they are on disk.
func (e *Engine) editableRoots(t *target) []string {
	roots := []string{e.Root}
	for _, p := range t.graph.Packages {
		if p.Editable && p.Module != nil && p.Module.Dir != "" && !repo.Contains(e.Root, p.Module.Dir) && !slices.Contains(roots, p.Module.Dir) {
			roots = append(roots, p.Module.Dir)
		}
	}
	return roots
}
