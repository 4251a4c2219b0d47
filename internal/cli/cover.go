package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/registry"
)

// coverRun is what a run under --cover knows before its tests start.
type coverRun struct {
	config    *config.Config
	scope     *coverage.Scope
	collector *coverage.Collector
	// changes is nil where git knows no merge base.
	changes  *coverage.Changes
	narrowed string
	missing  []string
}

// refuseCoverFlags is for a command that measures no coverage. It ignores the keys, which are there for the others.
func refuseCoverFlags(cmd *cobra.Command, what string) error {
	for _, flag := range []string{"cover", "coverprofile", "cobertura"} {
		if cmd.Flags().Changed(flag) {
			return fault.Usage("--%s does not work with %s; leave one of them out", flag, what)
		}
	}
	return nil
}

// beginCover returns nil for a run without --cover. It fails on what it can before any test has run.
func (a *app) beginCover(cmd *cobra.Command, inv invocation, entries []tiers.Entry) (*coverRun, error) {
	ctx := cmd.Context()
	c := inv.config()
	if !slices.ContainsFunc(entries, func(e tiers.Entry) bool { return !e.Tier.Standalone }) {
		return nil, refuseCoverFlags(cmd, cmd.CommandPath())
	}
	if !c.WantsCoverage() {
		return nil, nil
	}
	if err := checkProfilePath(c); err != nil {
		return nil, err
	}
	req := inv.request.For(c)
	found, err := req.Workspace.Modules()
	if err != nil {
		return nil, fault.Environment("cannot search the repository: %w", err)
	}
	scope := coverage.NewScope(c, found)
	r := &coverRun{
		config:    c,
		scope:     scope,
		collector: coverage.NewCollector(coverage.Settings{Scope: scope, Env: req.Host.Env, Scratch: req.Cache.Scratch}),
		narrowed:  whyNarrowed(req),
	}
	r.changes, err = findChanges(ctx, c, req.Options.Changed)
	if err != nil {
		return nil, err
	}
	r.missing, err = a.missingTiers(ctx, inv, entries)
	return r, err
}

// findChanges prefers a ref that --changed names.
func findChanges(ctx context.Context, c *config.Config, changed string) (*coverage.Changes, error) {
	ref := cmp.Or(c.Coverage.Base, repo.DefaultRef)
	if changed != "" && changed != repo.DefaultRef {
		ref = changed
	}
	changes, err := coverage.ChangesSince(ctx, c.Root, ref)
	if err != nil && c.Coverage.MinChanged > 0 {
		return nil, c.Invalid("coverage.min_changed", "needs a merge base; "+
			"fetch the main branch and the history, or name another branch in coverage.base\n%v", err)
	}
	if err != nil {
		debuglog.Dropped(err, "finding the changed lines")
		return nil, nil
	}
	return changes, nil
}

// whyNarrowed looks only at the command line, since the config's own filters define what the whole is.
func whyNarrowed(req tiers.Request) string {
	o := req.Options
	// A mistake in the flags is for the tier to report.
	flags, err := goflags.Parse(req.Host.Cwd, "", nil, o.GoFlags)
	switch {
	case o.Failed:
		return "--failed left tests out"
	case o.Changed != "":
		return "--changed left tests out"
	case o.From != "":
		return "--from left tests out"
	case err != nil:
		return ""
	case !isEverything(req, slices.Concat(o.Args, flags.Packages)):
		return "it names the tests to run"
	case flags.On("run") || flags.On("skip") || flags.On("short") || ginkgo.Filters(flags.Custom):
		return "a go test flag left tests out"
	}
	return ""
}

func isEverything(req tiers.Request, names []string) bool {
	return len(names) == 0 || (req.Host.Cwd == req.Config.Root && slices.Contains(names, "./..."))
}

// missingTiers returns the tiers that plextest all would run, and this run does not.
func (a *app) missingTiers(ctx context.Context, inv invocation, running []tiers.Entry) (missing []string, err error) {
	all, err := a.entries(inv)
	if err != nil {
		return nil, err
	}
	inv.request.Emit = func(result.Event) {}
	inv.request.Options = tiers.Options{Listing: true}
	for _, entry := range all {
		name := entry.Tier.Name
		runs := slices.ContainsFunc(running, func(e tiers.Entry) bool { return e.Tier.Name == name })
		if runs || entry.Tier.Standalone || slices.Contains(missing, name) {
			continue
		}
		// A tier that cannot be planned is there all the same.
		absent, err := entry.Tier.WhyAbsent(ctx, inv.request.For(entry.Config))
		debuglog.Dropped(err, "finding which tiers the repository has")
		if absent == "" {
			missing = append(missing, name)
		}
	}
	return missing, nil
}

// finish judges the coverage and writes the profile. If it cannot, the run is red.
func (r *coverRun) finish(run *result.Run) {
	pyramid := r.collector.Pyramid(registry.Names())
	pyramid.Narrowed = r.narrowed
	pyramid.Missing = r.missing
	if r.changes != nil {
		failRun(run, r.changes.Mark(pyramid, r.scope))
	}
	if path := string(r.config.CoverProfile); path != "" && run.Signal == 0 {
		failRun(run, coverage.ProfileOf(pyramid).WriteFile(path))
	}
	run.Coverage = coverage.Judge(pyramid, run, r.config.Coverage)
}

func failRun(run *result.Run, err error) {
	if err == nil {
		return
	}
	tier := run.Tiers[0]
	tier.Fault = cmp.Or(tier.Fault, string(fault.KindEnvironment))
	tier.Problems = append(tier.Problems, result.Problem{Stage: "coverage", Reason: fmt.Sprint(err)})
	tier.Judge(run.Policy, tier.Status)
}
