package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/services"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/watch"
)

// watcher runs one tier again and again, and keeps its services up in between.
type watcher struct {
	app  *app
	cmd  *cobra.Command
	tier tiers.Tier
	// base is the request of the command line. Its cache outlasts each run's own.
	base  tiers.Request
	pool  *services.Pool
	files *watch.Files
	// generated is read while the files are followed, and replaced before each run.
	generated atomic.Pointer[generated]
	profiles  []*config.Config
	settings  watchSettings
	// settled says that a run has finished under those settings, so that edits can narrow the next.
	settled bool
	people  io.Writer
	// last is the outcome of the last run that came to its end.
	last error
}

// watchSettings holds what needs a restart when it changes.
type watchSettings struct {
	// config is every profile's settings as JSON, which leaves out where they came from.
	config  string
	compose []string
}

func (a *app) watch(cmd *cobra.Command, inv invocation, tier tiers.Tier) error {
	ctx := cmd.Context()
	root := inv.config().Root
	w := &watcher{
		app:    a,
		cmd:    cmd,
		tier:   tier,
		base:   inv.request,
		pool:   services.NewPool(inv.request.Cache),
		people: a.stdout,
		last:   exitFailed,
	}
	w.generated.Store(a.newGenerated(inv.config(), w.base.Cache.Cache))
	files, err := watch.NewFiles(ctx, repo.Top(ctx, root), w.isOutput)
	if err != nil {
		return err
	}
	defer files.Close()
	w.files = files
	keys, restore := watch.ReadKeys(os.Stdin)
	defer restore()
	proc.AtExit(ctx, restore)
	loop := watch.Loop{
		Root:   root,
		Next:   files.Next,
		Keys:   keys,
		Gone:   watch.ReaderGone(ctx, a.stdout),
		Prompt: "watching for changes",
		Run: func(ctx context.Context, request watch.Request) {
			if err := w.run(ctx, request); !errors.Is(err, watch.ErrOutdated) {
				w.last = w.report(ctx, err)
			}
		},
		Tracked:     func(path string) bool { return w.isTrackedOrNamed(ctx, path) },
		HasServices: func() bool { return w.generated.Load().config.ServicesOf(tier.Name).Used() },
		Print:       func(line string) { fmt.Fprintln(w.people, line) },
	}
	if keys != nil {
		loop.Prompt += "; a runs all, f the failures, q quits"
	}
	err = loop.Until(ctx)
	return cmp.Or(err, w.stopServices(ctx), w.last)
}

func (w *watcher) isOutput(file string) bool { return w.generated.Load().contains(file) }

// isTrackedOrNamed asks git each time, since a file can be added at any moment.
func (w *watcher) isTrackedOrNamed(ctx context.Context, file string) bool {
	c := w.generated.Load().config
	name := repo.Rel(c.Root, file)
	if config.Globs(c.ServicesOf(w.tier.Name).SetupInputs).Match(name) {
		return true
	}
	listed, err := repo.Files(ctx, c.Root, "ls-files", "-z", "--", ":(literal)"+name)
	return err == nil && len(listed) > 0
}

// report prints an error that would have ended a single run, and returns its exit code.
func (w *watcher) report(ctx context.Context, err error) exitCode {
	code, message := exitCodeOfError(ctx, err)
	if message != "" {
		fmt.Fprintln(w.app.stderr, "plextest:", message)
	}
	return exitCode(code)
}

// stopServices prints plain lines, since it comes between the consoles of two runs.
func (w *watcher) stopServices(ctx context.Context) error {
	return w.pool.Stop(context.WithoutCancel(ctx), w.base.Masker.Filter(plainNotes(w.people)))
}

// reload reads the config again, and stops the services if it or a compose file has changed.
func (w *watcher) reload(ctx context.Context) error {
	profiles, err := w.app.loadProfiles(w.cmd)
	if err != nil {
		return err
	}
	w.profiles = profiles
	values, err := json.Marshal(profiles)
	if err != nil {
		return err
	}
	now := watchSettings{config: string(values)}
	for _, c := range profiles {
		if settings := c.ServicesOf(w.tier.Name); settings.Compose.Used() {
			// The run says so if there is none.
			files, _ := services.ComposeFiles(c, settings, w.base.EnvWith(settings.Env))
			for _, file := range files {
				content, _ := os.ReadFile(file)
				now.compose = append(now.compose, string(content))
			}
		}
	}
	w.generated.Store(w.app.newGenerated(profiles[0], w.base.Cache.Cache))
	if now.config == w.settings.config && slices.Equal(now.compose, w.settings.compose) {
		return nil
	}
	w.settings = now
	w.settled = false
	return w.stopServices(ctx)
}

// optionsFor returns the command line's options, adjusted for one run.
func (w *watcher) optionsFor(request watch.Request) tiers.Options {
	o := w.base.Options
	o.NoCache = o.NoCache || request.NoCache
	o.Failed = request.Failed || (o.Failed && request.Edits == nil && !request.NoCache)
	if w.settled {
		o.Edits = request.Edits
	}
	return o
}

func (w *watcher) run(ctx context.Context, request watch.Request) error {
	if err := w.reload(ctx); err != nil {
		w.settled = false
		return err
	}
	inv := invocation{request: w.base, profiles: w.profiles}
	cacheRun, err := w.base.Cache.Begin(inv.config().Root)
	if err != nil {
		return err
	}
	defer w.app.endCacheRun(cacheRun)
	inv.request.Cache = cacheRun
	inv.request.Options = w.optionsFor(request)
	inv.request.IsOutput = w.isOutput
	inv.request.Pool = w.pool

	chosen := []tiers.Tier{w.tier}
	out, err := w.app.outputsFor(inv, chosen)
	if err != nil {
		return err
	}
	w.people = out.people
	out.console.HideCached = true
	outdated := func() bool { return ctx.Err() != nil && signalOf(ctx) == 0 }
	inv.request.Emit = func(e result.Event) {
		// The tests that a newer save cuts off have not failed.
		if !outdated() {
			out.emit(e)
		}
	}
	ran := runTiers(ctx, inv, tiers.Entries(inv.profiles, chosen))
	if outdated() {
		out.abandon(watch.ErrOutdated)
		return watch.ErrOutdated
	}
	w.settled = w.settled || !request.Failed
	w.files.Include(knownInputs(inv.config(), cacheRun))
	return out.finish(ran)
}

// knownInputs returns the paths that tests were seen to use or are declared to, but for those that runs write.
func knownInputs(c *config.Config, run *cache.Run) (paths []string) {
	for _, path := range gotest.KnownInputs(run, c.Root, c.Cache.Inputs) {
		if !repo.Contains(path, c.Root) && !namedAsOutput(c, path) {
			paths = append(paths, path)
		}
	}
	return paths
}
