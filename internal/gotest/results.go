package gotest

import (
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
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// largestCachedOutput keeps one loud package from filling the cache.
const largestCachedOutput = 32 << 20

// cachedResult is a package's earlier pass. It holds the output itself, which is judged
// again when it is used.
type cachedResult struct {
	At        time.Time        `json:"at"`
	Inputs    []inputs.Input   `json:"inputs"`
	Processes []cachedProcess  `json:"processes"`
	Sizes     map[string]int64 `json:"sizes"`
}

type cachedProcess struct {
	Tests   []string      `json:"tests"`
	Elapsed time.Duration `json:"elapsed_ns"`
}

func outputName(i int) string  { return fmt.Sprint("output-", i) }
func profileName(i int) string { return fmt.Sprint("profile-", i) }

// resultSlot is a package's place in the result cache, and what this run has for it.
type resultSlot struct {
	key   string
	tests int
	hit   *cachedResult
	dir   string

	mu sync.Mutex
	// passed holds the processes that have passed so far; --split makes several.
	passed []*execution
}

// lookUpResult looks for an earlier pass of the same tests with the same inputs.
func (e *Run) lookUpResult(ctx context.Context, s *packageRun) bool {
	if !e.CacheResults || !e.Flags.Cacheable() || !s.HasTestFiles() || s.target.goEnv.crossRunner() != nil {
		return false
	}
	flags := slices.DeleteFunc(e.Flags.ForBinary(), func(arg string) bool { return strings.HasPrefix(arg, "-test.outputdir=") })
	s.slot = &resultSlot{
		key:   digestOf(s.key, e.relative(s.Dir), flags, s.selected, s.split, e.TestTimeout, e.TestEnv, e.Flags.On("coverprofile")),
		tests: len(s.selected),
	}
	entry := e.Cache.Entry(cache.Results, s.slot.key)
	var found cachedResult
	if readJSON(filepath.Join(entry, manifestName), &found) != nil || found.At.Before(s.target.goEnv.testCacheCleared()) ||
		found.At.Before(e.lastInvalidated(s)) ||
		!e.snapshot.Holds(ctx, found.Inputs, e.testEnv(s.Package)) {
		return false
	}
	dir, err := e.Cache.Scratch()
	if err != nil || linkAll(entry, dir, found.Sizes) != nil {
		return false
	}
	s.slot.hit, s.slot.dir = &found, dir
	return true
}

// invalidate notes that a binary failed in a run that bypassed the cache, such as
// one with -count=1, so that no pass from before can stand for it any more.
func (e *Run) invalidate(p *packageRun) {
	if draft, err := e.Cache.Scratch(); err == nil && writeJSON(filepath.Join(draft, manifestName), time.Now()) == nil {
		_ = e.Cache.Put(cache.Results, p.key+"-failed", draft)
	}
}

func (e *Run) lastInvalidated(p *packageRun) (at time.Time) {
	_ = readJSON(filepath.Join(e.Cache.Entry(cache.Results, p.key+"-failed"), manifestName), &at)
	return at
}

// testCacheCleared returns when go clean -testcache last ran.
func (g GoEnv) testCacheCleared() time.Time {
	data, _ := os.ReadFile(filepath.Join(g["GOCACHE"], "testexpire.txt"))
	nanoseconds, _ := strconv.ParseInt(strings.TrimSpace(string(data)), 10, 64)
	return time.Unix(0, nanoseconds)
}

func (e *Run) replay(p *packageRun, a runner.Attempt) *result.Suite {
	suite := &result.Suite{Cached: true}
	for i, process := range p.slot.hit.Processes {
		tracker := protocol.NewTracker(e.planOf(p, process.Tests, a.Emit, ""))
		output, err := os.Open(filepath.Join(p.slot.dir, outputName(i)))
		if err == nil {
			_, err = io.Copy(tracker, output)
			err = errors.Join(err, output.Close(), e.coverage.addFile(filepath.Join(p.slot.dir, profileName(i))))
		}
		judgement := tracker.Judge(protocol.Exit{Status: "exit status 0"})
		if err != nil || judgement.Red() {
			suite.Problems = append(suite.Problems, result.Problem{Stage: "cache", Reason: "the cached result is damaged; run plextest cache clear"})
		}
		// The processes of a split package ran side by side.
		suite.Tests, suite.Elapsed = append(suite.Tests, judgement.Rows...), max(suite.Elapsed, process.Elapsed)
		if len(p.slot.hit.Processes) == 1 {
			suite.Coverage = judgement.Coverage
		}
	}
	return suite
}

// storeIfComplete stores the package's result once every selected test has passed at
// its first attempt. Whatever goes wrong only means that it runs again next time.
func (e *Run) storeIfComplete(ctx context.Context, p *packageRun, executions []*execution) {
	m := p.slot
	m.mu.Lock()
	defer m.mu.Unlock()
	m.passed = append(m.passed, executions...)
	done := 0
	for _, x := range m.passed {
		done += len(x.tests)
	}
	if done == m.tests && p.key != "" {
		_ = e.storePass(ctx, p)
	}
}

func (e *Run) storePass(ctx context.Context, p *packageRun) error {
	draft, err := e.Cache.Scratch()
	if err != nil {
		return err
	}
	record := cachedResult{At: time.Now()}
	run := inputs.Run{Dir: p.Dir, Env: e.testEnv(p.Package), HasTestMain: p.index.hasTestMain, Own: p.ownSources(), Local: p.localSources()}
	for i, x := range p.slot.passed {
		if info, err := os.Stat(x.log); err != nil || info.Size() > largestCachedOutput {
			return err
		}
		err = errors.Join(err, linkOrCopy(x.log, filepath.Join(draft, outputName(i))))
		if x.profile != "" {
			err = errors.Join(err, linkOrCopy(x.profile, filepath.Join(draft, profileName(i))))
		}
		record.Processes, run.Logs = append(record.Processes, cachedProcess{x.tests, x.elapsed}), append(run.Logs, x.testLog)
	}
	if err != nil {
		return err
	}
	if record.Inputs, err = e.snapshot.Record(ctx, run); err != nil {
		return err
	}
	if record.Sizes, err = sizesIn(draft); err != nil {
		return err
	}
	if err := writeJSON(filepath.Join(draft, manifestName), record); err != nil {
		return err
	}
	return e.Cache.Put(cache.Results, p.slot.key, draft)
}
