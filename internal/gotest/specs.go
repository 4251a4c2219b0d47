package gotest

import (
	"context"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// runWithSpecs runs the tests of a package that links Ginkgo. The suite gets
// processes of its own if only some specs are wanted, or under a flag that it refuses.
func (r *packageAttempt) runWithSpecs(ctx context.Context) {
	g, tests := r.pkg.ginkgo, r.attempt.Tests
	var plain, wanted []string
	for _, name := range tests {
		if g.wrapper == "" || result.Within(name, g.wrapper) {
			wanted = append(wanted, name)
		} else {
			plain = append(plain, name)
		}
	}
	whole := g.wrapper == "" || slices.Contains(wanted, g.wrapper) && len(r.attempt.Shares) == 0
	if _, parallel := r.Flags.Lookup("parallel"); len(wanted) == 0 || whole && !parallel && r.Flags.Repeats() == 1 && !r.namesSpecs() {
		r.cpu = r.Flags.Get("cpu")
		r.runInBatches(ctx, tests)
		return
	}
	if len(plain) > 0 || r.Flags.On("bench") {
		r.runInBatches(ctx, plain)
	}
	for _, cpu := range strings.Split(r.Flags.Get("cpu"), ",") {
		for range r.Flags.Int("count", 1) {
			switch r.cpu = strings.TrimSpace(cpu); {
			case g.wrapper == "":
				r.runInBatches(ctx, wanted)
			case whole:
				r.runInBatches(ctx, []string{g.wrapper})
			default:
				r.runSomeSpecs(ctx, wanted)
			}
		}
	}
	// A share can be empty, and a spec that failed last time can be gone.
	if (!whole || r.namesSpecs()) && len(r.suite.Problems) == 0 && r.carryOn(ctx) {
		r.suite.Unselected = append(r.suite.Unselected, wanted...)
	}
}

func (r *packageAttempt) namesSpecs() bool {
	return slices.ContainsFunc(r.attempt.Tests, func(name string) bool { return strings.Contains(name, "/") })
}

// runSomeSpecs runs the attempt's share of the wanted specs. In any doubt, it runs them all.
func (r *packageAttempt) runSomeSpecs(ctx context.Context, wanted []string) {
	g := r.pkg.ginkgo
	catalog := r.catalog(ctx)
	units, known := r.chooseUnits(catalog, wanted)
	if known {
		before := len(r.suite.Tests)
		r.runUnits(ctx, catalog, units)
		if !r.focusFailed || r.suite.Counts().Red() {
			return
		}
		r.suite.Tests = r.suite.Tests[:before]
	} else if slices.ContainsFunc(r.attempt.Shares, func(s runner.Share) bool { return s.Local && !s.First() }) && r.attempt.Retry == 0 {
		return // The first of the split processes runs them all.
	}
	r.attempt.Emit.Note("%s: the specs of %s cannot be selected one by one, so they all run", r.pkg.Suite, g.wrapper)
	g.turns.Lock()
	defer g.turns.Unlock()
	r.runInBatches(ctx, []string{g.wrapper})
}

// chooseUnits returns the wanted units that fall to the attempt's shares.
func (r *packageAttempt) chooseUnits(catalog *ginkgo.Catalog, wanted []string) (units []*ginkgo.Unit, known bool) {
	if catalog == nil || len(catalog.Units) == 0 && !ginkgo.Filters(r.Flags.Custom) {
		return nil, false
	}
	units = slices.Clone(catalog.Units)
	named := map[string]bool{}
	for _, name := range wanted {
		named[name] = true
	}
	all := named[r.pkg.ginkgo.wrapper]
	isUnwanted := func(unit *ginkgo.Unit) bool { return !all && !named[unit.Name] }
	if some := slices.DeleteFunc(slices.Clone(units), isUnwanted); !all && len(some) < len(named) {
		return nil, false
	} else if !all && r.attempt.Retry > 0 {
		return some, true
	}
	for _, share := range r.attempt.Shares {
		// Serial specs all go to one of the processes on a machine.
		pinned := func(unit *ginkgo.Unit) bool { return share.Local && (unit.Serial || !catalog.KnowsSerial) }
		var names []string
		for _, unit := range units {
			if !pinned(unit) {
				names = append(names, unit.Name)
			}
		}
		taken := share.Take(names)
		units = slices.DeleteFunc(units, func(unit *ginkgo.Unit) bool { return !taken[unit.Name] && (!pinned(unit) || !share.First()) })
	}
	return slices.DeleteFunc(units, isUnwanted), true
}

func (r *packageAttempt) runUnits(ctx context.Context, catalog *ginkgo.Catalog, units []*ginkgo.Unit) {
	g := r.pkg.ginkgo
	split := slices.ContainsFunc(r.attempt.Shares, func(s runner.Share) bool { return s.Local })
	run := func(alone bool) {
		some := slices.DeleteFunc(slices.Clone(units), func(unit *ginkgo.Unit) bool { return (split && unit.Serial) != alone })
		if len(some) == 0 {
			return
		}
		lock := g.turns.RLocker()
		if alone {
			lock = &g.turns
		}
		lock.Lock()
		defer lock.Unlock()
		for _, r.focus = range batches(some, func(unit *ginkgo.Unit) string { return catalog.Focus(unit) }) {
			r.runInBatches(ctx, []string{g.wrapper})
		}
		r.focus = nil
	}
	run(false)
	run(true)
}

// catalog returns the suite's specs as an earlier process or a dry run reports them, or nil.
func (r *packageAttempt) catalog(ctx context.Context) *ginkgo.Catalog {
	g := r.pkg.ginkgo
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.listed {
		dry := launch{Attempt: r.attempt, specs: &specLaunch{dryRun: true}}
		dry.Tests, dry.Emit = []string{g.wrapper}, func(result.Event) {}
		if x := r.execute(ctx, r.pkg, dry); x.report != nil && x.report.SuiteConfig.DryRun {
			g.catalog = x.report.Catalog(ginkgo.Filters(r.Flags.Custom))
		}
		g.listed = true
	}
	return g.catalog
}

// listSpecs returns the units that the attempt would run, or none if they cannot run apart.
func (r *packageAttempt) listSpecs(ctx context.Context) (names []string) {
	if r.pkg.ginkgo == nil {
		return nil
	}
	units, _ := r.chooseUnits(r.catalog(ctx), r.attempt.Tests)
	for _, unit := range units {
		names = append(names, unit.Name)
	}
	return names
}

// specLaunch returns how a process with these tests starts the suite, or nil if it does not.
func (r *packageAttempt) specLaunch(ctx context.Context, tests []string) *specLaunch {
	g := r.pkg.ginkgo
	if g == nil || len(tests) == 0 || g.wrapper != "" && !slices.Contains(tests, g.wrapper) {
		return nil
	}
	l := &specLaunch{cpu: r.cpu, units: r.focus}
	if len(r.focus) > 0 {
		l.focus = r.catalog(ctx).Focus(r.focus...)
	}
	return l
}

// learnFrom checks a focused process, and spares a later retry the dry run after a whole one.
func (r *packageAttempt) learnFrom(ctx context.Context, x *execution) {
	g := r.pkg.ginkgo
	if len(r.focus) > 0 {
		r.focusFailed = r.focusFailed || x.report == nil || !r.catalog(ctx).Honoured(x.report, r.focus)
		return
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.listed && x.report != nil {
		g.catalog = x.report.Catalog(ginkgo.Filters(r.Flags.Custom))
		g.listed = g.catalog != nil
	}
}
