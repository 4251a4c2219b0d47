//go:build unix

package tiers

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

// cachedTier is a repository with the scripts a and b, under a config that caches them.
type cachedTier struct {
	t     *testing.T
	req   Request
	trace func() string
	// verdicts replace a script's pass, and during runs beside it.
	verdicts map[string]result.Test
	during   func(runner.Attempt)
	extra    resource.Resource
	said     string
}

const cachedScripts = `
cache: {ignore_files: [trace], inputs: {"*.sh": []}}
script:
  cache_results: true
  setup: [echo setup >>trace]
`

func newCachedTier(t *testing.T, more string) *cachedTier {
	c := &cachedTier{t: t, verdicts: map[string]result.Test{}}
	c.req, c.trace = requestWith(t, cachedScripts+more)
	c.req.IsOutput = func(file string) bool { return filepath.Base(file) == "trace" }
	c.req.Options.Why = true
	c.req.Masker = &result.Masker{}
	c.req.Emit = c.req.Masker.Filter(func(e result.Event) { c.said += e.Text + "\n" })
	for _, name := range []string{"a.sh", "b.sh", "README.md", "migrations/1.sql"} {
		c.write(name, "one")
	}
	return c
}

// write waits out the clock's tick, within which a file counts as changed during the next run.
func (c *cachedTier) write(name, text string) {
	if err := atomicfile.WriteBytes(c.req.Config.Abs(name), []byte(text)); err != nil {
		c.t.Fatal(err)
	}
	time.Sleep(15 * time.Millisecond)
}

func (c *cachedTier) job(name string) *runner.Job {
	run := func(_ context.Context, a runner.Attempt) runner.Outcome {
		if err := exec.Command("sh", "-c", `echo $0 >>"$1"`, name, c.req.Config.Abs("trace")).Run(); err != nil {
			c.t.Error(err)
		}
		if c.during != nil {
			c.during(a)
		}
		rows := []*result.Test{{Name: "T", Verdict: result.Pass}}
		if row, found := c.verdicts[name]; found && a.Retry == 0 {
			row.Name = "T/sub"
			row.Parent = "T"
			rows = append(rows, &row, &result.Test{Name: "T/other", Parent: "T", Verdict: result.Pass})
		} else if found {
			rows = append(rows, &result.Test{Name: "T/sub", Parent: "T", Verdict: result.Pass})
		}
		return runner.Outcome{Suite: &result.Suite{Tests: rows}}
	}
	source := &runner.Source{Name: name + ".sh", Paths: []string{c.req.Config.Abs(name + ".sh")}}
	return &runner.Job{Suite: name, Tests: []string{"T"}, Source: source, Run: run}
}

func (c *cachedTier) tier() Tier {
	tier := tierWith("script", result.Pass, Plan{})
	tier.Plan = func(context.Context, Request) (*Plan, error) {
		plan := needing(c.extra)
		plan.Jobs = []*runner.Job{c.job("a"), c.job("b")}
		plan.Serial = true
		plan.InOrder = true
		return &plan, nil
	}
	return tier
}

// want runs the tier, and checks what that started and said.
func (c *cachedTier) want(started string, said ...string) *result.Tier {
	c.t.Helper()
	c.said = ""
	_ = os.Remove(c.req.Config.Abs("trace"))
	outcome := runTiers(c.t.Context(), c.req, c.tier())[0]
	if c.trace() != started || outcome.Counts.Tests() < 2 {
		c.t.Errorf("started %q, want %q: %+v\n%s", c.trace(), started, outcome, c.said)
	}
	for _, text := range said {
		if !strings.Contains(c.said, text) {
			c.t.Errorf("%q is not in:\n%s", text, c.said)
		}
	}
	return outcome
}

func TestTheSetUpRunsOnlyForAMissAndThenOnlyTheMissesRun(t *testing.T) {
	c := newCachedTier(t, "  setup_inputs: [migrations]")
	c.want("setup a b")
	c.write("README.md", "two")
	if outcome := c.want(""); outcome.Status != result.StatusPass || !outcome.Suites[1].Cached {
		t.Errorf("%+v", outcome)
	}
	c.write("b.sh", "two")
	c.want("setup b", "b.sh: b.sh changed")
	c.write("migrations/2.sql", "new")
	c.want("setup a b", "a.sh: migrations/2.sql changed")
	c.req.Host = &Host{Env: c.req.Host.Env.With("DB_VERSION=14")}
	c.want("setup a b", "the variable DB_VERSION changed")
	c.req.Config.Script.Teardown = []string{":"}
	c.want("setup a b", "script.teardown changed")
	c.want("")
	c.req.Config.Cache.MaxAge = time.Nanosecond
	c.want("setup a b", "older than")
}

func TestAScriptOrProgramThatACommandMentionsIsAnInput(t *testing.T) {
	c := newCachedTier(t, "  setup_inputs: []\n  teardown: ['sh ./tools/seed.sh >seed.out; migrate']")
	c.write("tools/seed.sh", "echo $$")
	for _, args := range [][]string{{"init", "-q"}, {"add", "tools"}} {
		if _, err := repo.Files(t.Context(), c.req.Config.Root, args...); err != nil {
			t.Fatal(err)
		}
	}
	bin := t.TempDir()
	install := func(text string) {
		if err := os.WriteFile(filepath.Join(bin, "migrate"), []byte(text), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	install("true")
	c.req.Host = &Host{Env: c.req.Host.Env.With("PATH=" + bin + ":" + os.Getenv("PATH"))}
	c.want("setup a b")
	c.want("")
	c.write("tools/seed.sh", "echo $$ $$")
	c.want("setup a b", "tools/seed.sh changed")
	install("true; true")
	c.want("setup a b", "the program migrate changed")
}

func TestEveryFileCountsUnlessSetupInputsNamesSomethingThatExists(t *testing.T) {
	for _, more := range []string{"", "  setup_inputs: [migratoins]"} {
		c := newCachedTier(t, more)
		c.want("setup a b")
		c.want("")
		c.write("README.md", "two")
		c.want("setup a b", "README.md changed")
	}
}

// reused says after its start that an earlier run had left it.
type reused struct {
	resource.Cleanup
	started *bool
}

func (r reused) Start(context.Context, environ.Env) (environ.Env, error) {
	*r.started = true
	return nil, nil
}

func (r reused) Inputs(context.Context) (in resource.Inputs, err error) {
	if *r.started {
		in.Uncacheable = "it was kept"
	}
	return in, nil
}

func TestAPassThatProvesTooLittleIsNotStored(t *testing.T) {
	stopsWith := func(err error) resource.Cleanup { return func(context.Context, *result.Tier) error { return err } }
	for name, c := range map[string]struct {
		spoil func(*cachedTier)
		again string
	}{
		"an ordinary skip": {func(c *cachedTier) { c.verdicts["a"] = result.Test{Verdict: result.Skip, Reason: "slow"} }, ""},
		"a skip for want of an engine": {func(c *cachedTier) {
			c.verdicts["a"] = result.Test{Verdict: result.Skip, Reason: "Docker is not running"}
		}, "setup a"},
		"a failure": {func(c *cachedTier) { c.verdicts["a"] = result.Test{Verdict: result.Fail} }, "setup a"},
		"a flake": {func(c *cachedTier) {
			c.verdicts["a"] = result.Test{Verdict: result.Fail}
			c.req.Config.Retries = 1
		}, "setup a"},
		"a failed teardown": {func(c *cachedTier) { c.extra = stopsWith(errors.New("stuck")) }, "setup a b"},
		"a kept resource":   {func(c *cachedTier) { c.extra = reused{stopsWith(nil), new(bool)} }, "setup a b"},
		"a printed secret": {func(c *cachedTier) {
			c.during = func(a runner.Attempt) {
				a.Emit(result.Event{Kind: result.Masked, Text: "s3cret"})
				a.Emit(result.Event{Kind: result.Printed, Output: []byte("s3cret\n")})
			}
		}, "setup a b"},
		"an edit during the run, undone later": {func(c *cachedTier) {
			c.during = func(runner.Attempt) { c.write("migrations/1.sql", "two") }
		}, "setup a b"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			tier := newCachedTier(t, "  setup_inputs: [migrations]")
			c.spoil(tier)
			runTiers(t.Context(), tier.req, tier.tier())
			clear(tier.verdicts)
			tier.during = nil
			tier.extra = nil
			tier.write("migrations/1.sql", "one")
			tier.want(c.again)
		})
	}
}

func TestAFlagThatAsksForARunBypassesTheCache(t *testing.T) {
	c := newCachedTier(t, "  setup_inputs: []")
	c.want("setup a b")
	for _, o := range []Options{{NoCache: true}, {Step: true}, {Stress: runner.Stress{Rounds: 1}}} {
		c.req.Options = o
		c.want("setup a b")
	}
}

func TestWatchRunsTheSetUpAgainOnlyWhenItsInputsChange(t *testing.T) {
	for more, want := range map[string]map[string]string{
		"":                             {"a.sh": "setup a b", "a_test.go": "", "README.md": "", "main.go": "setup a b"},
		"  setup_inputs: [migrations]": {"a.sh": "a", "main.go": "", "migrations/1.sql": "setup a b"},
	} {
		c := newCachedTier(t, more)
		c.req.Pool = services.NewPool(c.req.Cache)
		c.want("setup a b")
		for file, started := range want {
			c.req.Options.Edits = repo.EditsSince(c.req.Config.Root, map[string][]byte{c.req.Config.Abs(file): nil})
			_ = os.Remove(c.req.Config.Abs("trace"))
			runTiers(t.Context(), c.req, c.tier())
			if c.trace() != started {
				t.Errorf("with %q, a save of %s started %q, want %q", more, file, c.trace(), started)
			}
		}
	}
}

func TestALargeFingerprintStillChangesWithEachFile(t *testing.T) {
	parts := passcache.Parts{"the variable A": digest.Of("a")}
	for i := range 2000 {
		parts[fmt.Sprintf("dir%d/file%d", i%3, i)] = digest.Of("same")
	}
	before := condense(parts)
	parts["dir1/file1"] = digest.Of("edited")
	if got := passcache.Differences(before, condense(parts)); got != "a file in dir1" || len(before) != 4 {
		t.Errorf("%q, of %d parts", got, len(before))
	}
}
