package tiers

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

// tierCache applies cache_results to one run of a tier. A nil one caches nothing.
type tierCache struct {
	req   Request
	tier  string
	stack *services.Stack
	// resources are nil until the first look-up.
	resources resource.Resource
	// fingerprint is from before anything started. It is nil if it could not be read.
	fingerprint passcache.Parts
	// programs are those on PATH that the commands mention. They are read once, since the set-up may install them.
	programs passcache.Parts
	// suites are those of the first plan, and secretsBefore is the masker's count at that time.
	suites        []string
	secretsBefore int
	// veto says why nothing may be stored.
	veto string
	// passes are those of the current plan.
	passes []Passes
}

// newTierCache returns nil unless the config asks for the cache and the flags allow it. Under --watch the
// services keep what earlier runs did to them, and the edits say what has to run.
func newTierCache(req Request, tier string, stack *services.Stack) *tierCache {
	o := req.Options
	if !req.Config.ServicesOf(tier).CacheResults || o.SkipsCache() || o.Step || o.From != "" || req.Pool != nil {
		return nil
	}
	// A cached pass starts no resource, and so would lose what the resources cover.
	if req.Meter != nil {
		return nil
	}
	return &tierCache{req: req, tier: tier, stack: stack, secretsBefore: req.Masker.InOutput()}
}

// lookUp reports whether every selected job has a pass. It starts no resource, but runs
// the plan's build command, since what that writes is an input.
func (c *tierCache) lookUp(ctx context.Context, req Request, s Selection) (allCached bool, err error) {
	if c == nil || len(s.Jobs) == 0 || s.Plan.CachesResults {
		return false, nil
	}
	if s.Plan.Build != nil {
		if _, err := s.Plan.Build.Start(ctx, nil); err != nil {
			return false, err
		}
	}
	if c.resources == nil {
		c.takeFingerprint(ctx, s)
	} else if !slices.Equal(c.suites, suitesOf(s.Plan)) {
		c.veto = "the set-up changed which suites there are"
	}
	if c.fingerprint == nil {
		return false, nil
	}
	c.passes = []Passes{newSourcePasses(req, c.tier)}
	if s.Plan.Passes != nil {
		c.passes = append(c.passes, s.Plan.Passes)
	}
	terms := Terms{Fingerprint: condense(c.fingerprint), MaxAge: req.Config.Cache.MaxAge}
	isUncached := func(job *runner.Job) bool { return job.Source == nil && s.Plan.Passes == nil }
	allCached = !slices.ContainsFunc(s.Jobs, isUncached)
	for _, passes := range c.passes {
		all, err := passes.LookUp(ctx, s.Jobs, terms)
		if err != nil {
			return false, err
		}
		allCached = allCached && all
	}
	return allCached, nil
}

func suitesOf(plan *Plan) (suites []string) {
	for _, job := range plan.Jobs {
		suites = append(suites, job.Suite)
	}
	return suites
}

func (c *tierCache) takeFingerprint(ctx context.Context, s Selection) {
	c.resources = s.Plan.resources(s.Jobs, c.stack)
	c.suites = suitesOf(s.Plan)
	if c.stack.Started() {
		c.req.Emit.Note("nothing is cached, since the tier could be planned only after its set-up")
		return
	}
	fingerprint, err := c.read(ctx, c.req)
	if err != nil && ctx.Err() == nil {
		cause, _ := fault.Split(err)
		c.req.Emit.Note("nothing is cached, since %s", cause)
	}
	c.fingerprint = fingerprint
}

// read returns the fingerprint as it is now.
func (c *tierCache) read(ctx context.Context, req Request) (passcache.Parts, error) {
	in, err := readSetupInputs(ctx, req, c.tier, c.resources)
	if err != nil {
		return nil, err
	}
	if in.Uncacheable != "" {
		return nil, errors.New(in.Uncacheable)
	}
	checker := req.newChecker()
	fingerprint := in.fingerprint(ctx, checker)
	if c.programs == nil {
		c.programs = checker.ProgramDigests(in.words, in.env)
	}
	maps.Copy(fingerprint, c.programs)
	if len(req.Config.ServicesOf(c.tier).Setup) > 0 && !in.everyFile {
		fingerprint["the set of generated tests"] = ignoredTests(ctx, req.Config.Root)
	}
	return fingerprint, ctx.Err()
}

// ignoredTests identifies the tests that git ignores. A checkout that lacks them has to
// run the set-up, which may be what generates them.
func ignoredTests(ctx context.Context, root string) (sum digest.Digest) {
	files, err := repo.Files(ctx, root, "ls-files", "-z", "--others", "--ignored", "--exclude-standard",
		"--", "*_test.go", "*"+config.ScriptSuffix, "*.bats", ":(exclude,glob)**/node_modules/**")
	debuglog.Dropped(err, "list the ignored tests")
	for _, file := range files {
		sum.Add(digest.Of(repo.Rel(root, file)))
	}
	return sum
}

// condense sums up the files of a large fingerprint by directory, since every pass holds a copy.
func condense(parts passcache.Parts) passcache.Parts {
	const most = 1000
	if len(parts) <= most {
		return parts
	}
	condensed := passcache.Parts{}
	for name, part := range parts {
		sum := name
		if top, _, nested := strings.Cut(name, "/"); nested && !strings.Contains(top, " ") {
			sum = "a file in " + top
		}
		total := condensed[sum]
		total.Add(part.With(name))
		condensed[sum] = total
	}
	return condensed
}

// follow has the fingerprint read again from the resources that start, which know what they have reused.
func (c *tierCache) follow(resources resource.Resource) {
	if c != nil {
		c.resources = resources
	}
}

// drop forgets the look-ups of a plan that will not run.
func (c *tierCache) drop() {
	debuglog.Dropped(c.close(false), "end the look-ups before the set-up")
}

func (c *tierCache) close(commit bool) (err error) {
	if c == nil {
		return nil
	}
	for _, passes := range c.passes {
		err = errors.Join(err, passes.Close(commit))
	}
	c.passes = nil
	return err
}

// finish stores the new passes, if the resources served them well and are still what they were.
// Call it once they have stopped.
func (c *tierCache) finish(ctx context.Context, outcome *result.Tier, allCached bool) error {
	if c == nil || c.passes == nil {
		return nil
	}
	if ctx.Err() != nil || len(outcome.Problems) > 0 {
		return c.close(false)
	}
	if !allCached {
		c.veto = cmp.Or(c.veto, c.whyNotStored(ctx))
	}
	if c.veto != "" {
		c.req.Emit.Note("no pass was cached, since %s", c.veto)
	}
	return c.close(c.veto == "")
}

func (c *tierCache) whyNotStored(ctx context.Context) string {
	if c.req.Masker.InOutput() > c.secretsBefore {
		return "a test printed a masked value"
	}
	now, err := c.read(ctx, c.req.quiet().For(c.req.Config))
	if err != nil {
		cause, _ := fault.Split(err)
		return cause
	}
	changed := passcache.Differences(c.fingerprint, now)
	if changed == "" {
		return ""
	}
	return changed + " changed during the run; " +
		"if that is its own work, leave it out with setup_inputs or cache.ignore_files"
}
