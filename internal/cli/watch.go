package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/services"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/watch"
)

// watcher runs one tier again and again in one session, which holds its services.
type watcher struct {
	*app
	cmd     *cobra.Command
	session *tiers.Session
	tier    tiers.Tier
	typed   tiers.Options
	// outputs tells plextest's own files from edits, also while a run changes the session.
	outputs atomic.Pointer[tiers.Session]
	// setting is what the services were started from.
	setting setting
	// settled says that a run has finished under that setting, so that edits can narrow the next.
	settled bool
	people  io.Writer
	// last is the outcome of the last run that came to its end.
	last error
}

// setting is all that a change to which starts everything afresh.
type setting struct {
	profiles []*config.Config
	compose  []string
}

func (a *app) watch(cmd *cobra.Command, s *tiers.Session, tier tiers.Tier) (err error) {
	ctx, root := cmd.Context(), s.Config.Root
	w := &watcher{app: a, cmd: cmd, session: s, tier: tier, typed: s.Options, people: a.stdout, last: exitFailed}
	s.HoldServices = s.Cache
	w.learnOutputs()
	files, err := watch.Follow(ctx, root, func(path string) bool { return w.outputs.Load().IsOutput(path) })
	if err != nil {
		return err
	}
	defer files.Close()
	keys, restore := watch.ReadKeys(os.Stdin)
	defer restore()
	loop := watch.Loop{
		Root: root, Next: files.Next, Keys: keys, Prompt: "watching for changes",
		Run: func(ctx context.Context, request watch.Request) {
			if err := w.run(ctx, request); !errors.Is(err, watch.ErrOutdated) {
				w.last = w.tell(ctx, err)
			}
		},
		Tracked: func(path string) bool {
			listed, err := repo.Files(ctx, root, "ls-files", "-z", "--", ":(literal)"+repo.Rel(root, path))
			return err == nil && len(listed) > 0
		},
		Say: func(line string) { fmt.Fprintln(w.people, line) },
	}
	if keys != nil {
		loop.Prompt += "; a runs all, f the failures, q quits"
	}
	err = loop.Until(ctx)
	return cmp.Or(err, w.stopServices(ctx), w.last)
}

// tell says an error that would have ended a single run, and returns its exit code.
func (w *watcher) tell(ctx context.Context, err error) exitCode {
	code, message := exitCodeOfError(ctx, err)
	if message != "" {
		fmt.Fprintln(w.stderr, "plextest:", message)
	}
	return exitCode(code)
}

func (w *watcher) learnOutputs() {
	s := w.session
	w.outputs.Store(&tiers.Session{Config: s.Config, Cache: s.HoldServices, Redirected: s.Redirected})
}

// stopServices speaks in plain lines, since it comes between the consoles of two runs.
func (w *watcher) stopServices(ctx context.Context) error {
	w.session.Emit = func(e result.Event) {
		if e.Kind == result.Noted || e.Kind == result.Warned {
			fmt.Fprintln(w.people, e.Text)
		}
	}
	return w.session.StopServices(context.WithoutCancel(ctx))
}

// reload reads the config again, and starts afresh if it or a compose file has changed.
func (w *watcher) reload(ctx context.Context) (err error) {
	var now setting
	if now.profiles, err = w.loadProfiles(w.cmd); err != nil {
		return err
	}
	for _, c := range now.profiles {
		if settings := c.ServicesOf(w.tier.Name); settings.Compose.Used() {
			// The run says so if there is none.
			files, _ := services.ComposeFiles(c, settings)
			for _, file := range files {
				content, _ := os.ReadFile(file)
				now.compose = append(now.compose, string(content))
			}
		}
	}
	if reflect.DeepEqual(now, w.setting) {
		return nil
	}
	err = w.stopServices(ctx)
	w.setting, w.settled = now, false
	// The session gets copies, since a run can change its config.
	w.session.Profiles = nil
	for _, c := range now.profiles {
		w.session.Profiles = append(w.session.Profiles, new(*c))
	}
	w.session.Config = w.session.Profiles[0]
	w.learnOutputs()
	return err
}

func (w *watcher) run(ctx context.Context, request watch.Request) error {
	s, o := w.session, w.typed
	o.Edits, o.Afresh, o.Failed = request.Edits, request.Afresh, request.Failed || o.Failed && request.Edits == nil && !request.Afresh
	if err := w.reload(ctx); err != nil {
		w.settled = false
		return err
	} else if !w.settled {
		o.Edits = nil
	}
	run, err := s.HoldServices.Begin(s.Config.Root)
	if err != nil {
		return err
	}
	defer w.endCacheRun(run)
	s.Restart(o, run)
	chosen := []tiers.Tier{w.tier}
	out, err := w.outputsFor(s, chosen)
	if err != nil {
		return err
	}
	w.people, out.console.HideCached = out.people, true
	outdated := func() bool { return ctx.Err() != nil && signalOf(ctx) == 0 }
	s.Emit = func(e result.Event) {
		// The tests that a newer save cuts off have not failed.
		if !outdated() {
			out.emit(e)
		}
	}
	ran := runTiers(ctx, s, chosen)
	if outdated() {
		out.abandon(watch.ErrOutdated)
		return watch.ErrOutdated
	}
	w.settled = w.settled || !request.Failed
	return out.finish(ran)
}
