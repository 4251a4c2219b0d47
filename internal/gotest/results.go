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

// pass is a package's cached result. It holds the output itself, which is judged
// again when it is used.
type pass struct {
	At        time.Time        `json:"at"`
	Inputs    []inputs.Input   `json:"inputs"`
	Processes []passed         `json:"processes"`
	Sizes     map[string]int64 `json:"sizes"`
}

type passed struct {
	Tests   []string      `json:"tests"`
	Elapsed time.Duration `json:"elapsed_ns"`
}

func outputName(i int) string  { return fmt.Sprint("output-", i) }
func profileName(i int) string { return fmt.Sprint("profile-", i) }

// memo is a package's dealings with the result cache in this run.
type memo struct {
	key   string
	tests int
	hit   *pass
	dir   string

	mu sync.Mutex
	// green holds the processes that have passed so far; --split makes several.
	green []*execution
}

// recall looks for an earlier pass of the same tests with the same inputs.
func (e *Engine) recall(ctx context.Context, s Selection) bool {
	if !e.CacheResults || !e.Flags.Cacheable() || !s.HasTestFiles() || s.target.goEnv.crossRunner() != nil {
		return false
	}
	flags := slices.DeleteFunc(e.Flags.ForBinary(), func(arg string) bool { return strings.HasPrefix(arg, "-test.outputdir=") })
	s.memo = &memo{
		key:   digestOf(s.key, e.relative(s.Dir), flags, s.Tests, s.Split, e.TestTimeout, e.TestEnv, e.Flags.On("coverprofile")),
		tests: len(s.Tests),
	}
	entry := e.Cache.Entry(cache.Results, s.memo.key)
	var found pass
	if readJSON(filepath.Join(entry, manifestName), &found) != nil || found.At.Before(s.target.goEnv.testCacheCleared()) ||
		found.At.Before(e.lastDisproved(s.Package)) ||
		!e.World.Holds(ctx, found.Inputs, e.testEnv(s.Package)) {
		return false
	}
	dir, err := e.Cache.Scratch()
	if err != nil || linkAll(entry, dir, found.Sizes) != nil {
		return false
	}
	s.memo.hit, s.memo.dir = &found, dir
	return true
}

// disprove notes that a binary failed in a run that bypassed the cache, such as
// one with -count=1, so that no pass from before can stand for it any more.
func (e *Engine) disprove(p *Package) {
	if draft, err := e.Cache.Scratch(); err == nil && writeJSON(filepath.Join(draft, manifestName), time.Now()) == nil {
		_ = e.Cache.Put(cache.Results, p.key+"-failed", draft)
	}
}

func (e *Engine) lastDisproved(p *Package) (at time.Time) {
	_ = readJSON(filepath.Join(e.Cache.Entry(cache.Results, p.key+"-failed"), manifestName), &at)
	return at
}

// testCacheCleared returns when go clean -testcache last ran.
func (g GoEnv) testCacheCleared() time.Time {
	data, _ := os.ReadFile(filepath.Join(g["GOCACHE"], "testexpire.txt"))
	nanoseconds, _ := strconv.ParseInt(strings.TrimSpace(string(data)), 10, 64)
	return time.Unix(0, nanoseconds)
}

func (e *Engine) replay(p *Package, a runner.Attempt) *result.Suite {
	suite := &result.Suite{Cached: true}
	for i, process := range p.memo.hit.Processes {
		tracker := protocol.NewTracker(e.planOf(p, process.Tests, a.Emit, ""))
		output, err := os.Open(filepath.Join(p.memo.dir, outputName(i)))
		if err == nil {
			_, err = io.Copy(tracker, output)
			err = errors.Join(err, output.Close(), e.Coverage.addFile(filepath.Join(p.memo.dir, profileName(i))))
		}
		judgement := tracker.Judge(protocol.Exit{Status: "exit status 0"})
		if err != nil || judgement.Red() {
			suite.Problems = append(suite.Problems, result.Problem{Stage: "cache", Reason: "the cached result is damaged; run plextest cache clear"})
		}
		// The processes of a split package ran side by side.
		suite.Tests, suite.Elapsed = append(suite.Tests, judgement.Rows...), max(suite.Elapsed, process.Elapsed)
		if len(p.memo.hit.Processes) == 1 {
			suite.Coverage = judgement.Coverage
		}
	}
	return suite
}

// memorize stores the package's result once every selected test has passed at
// its first attempt. Whatever goes wrong only means that it runs again next time.
func (e *Engine) memorize(ctx context.Context, p *Package, executions []*execution) {
	m := p.memo
	m.mu.Lock()
	defer m.mu.Unlock()
	m.green = append(m.green, executions...)
	done := 0
	for _, x := range m.green {
		done += len(x.tests)
	}
	if done == m.tests && p.key != "" {
		_ = e.storePass(ctx, p)
	}
}

func (e *Engine) storePass(ctx context.Context, p *Package) error {
	draft, err := e.Cache.Scratch()
	if err != nil {
		return err
	}
	record := pass{At: time.Now()}
	run := inputs.Run{Dir: p.Dir, Env: e.testEnv(p), HasTestMain: p.index.hasTestMain, Own: p.ownSources(), Local: p.localSources()}
	for i, x := range p.memo.green {
		if info, err := os.Stat(x.log); err != nil || info.Size() > largestCachedOutput {
			return err
		}
		err = errors.Join(err, linkOrCopy(x.log, filepath.Join(draft, outputName(i))))
		if x.profile != "" {
			err = errors.Join(err, linkOrCopy(x.profile, filepath.Join(draft, profileName(i))))
		}
		record.Processes, run.Logs = append(record.Processes, passed{x.tests, x.elapsed}), append(run.Logs, x.testLog)
	}
	if err != nil {
		return err
	}
	if record.Inputs, err = e.World.Record(ctx, run); err != nil {
		return err
	}
	if record.Sizes, err = sizesIn(draft); err != nil {
		return err
	}
	if err := writeJSON(filepath.Join(draft, manifestName), record); err != nil {
		return err
	}
	return e.Cache.Put(cache.Results, p.memo.key, draft)
}
