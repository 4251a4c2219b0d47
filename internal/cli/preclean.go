package cli

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/services"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
)

func (a *app) precleanCommand() *cobra.Command {
	var o cluster.SweepOptions
	cmd := &cobra.Command{
		Use:   "preclean",
		Short: "Remove what earlier test runs left on the Docker engine",
		Long: `Remove the containers, networks and volumes that carry a label in
preclean.labels, the images that carry one in preclean.image_labels or that
plextest built for this project, and this project's kind clusters and compose
services.

What belongs to a live run or is marked for reuse is spared. Pulled images and
unlabelled things are never touched. Running it twice, or twice at once, is fine.`,
		Example: `  plextest preclean --dry-run
  plextest preclean
  plextest preclean --scope project --force`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := a.loadConfig(cmd)
			if err != nil {
				return err
			}
			engine, err := docker.Require(cmd.Context(), os.Environ())
			if err != nil {
				return err
			}
			defer engine.Close()
			watch := engine.Watch()
			defer watch.Stop()
			fmt.Fprintln(a.stdout, "docker:", engine)
			return watch.Guard(cmd.Context(), func(ctx context.Context) error { return a.preclean(ctx, engine, c, o) })
		},
	}
	cmd.Flags().BoolVar(&o.DryRun, "dry-run", false, "list what would be removed, and why")
	cmd.Flags().BoolVar(&o.Force, "force", false, "also remove what belongs to live runs or is marked for reuse")
	cmd.Flags().String("scope", "", "`SCOPE` is labels for every match, or project for only this project's leftovers")
	config.BindFlag(cmd.Flags(), "scope", "preclean.scope")
	return cmd
}

func (a *app) preclean(ctx context.Context, engine *docker.Engine, c *config.Config, o cluster.SweepOptions) error {
	store, err := openCache(c)
	if err != nil {
		return err
	}
	policy := preclean.Policy{Preclean: c.Preclean, Project: cache.ProjectID(c.Root), Force: o.Force}
	sweep, err := preclean.Survey(ctx, engine, store, policy)
	if err != nil {
		return err
	}
	verb := "would remove"
	if !o.DryRun {
		verb = "removed"
		services.ForgetKept(store, c.Root)
		if err := sweep.Remove(ctx); err != nil {
			return err
		}
	}
	clusters, clusterErr := cluster.Sweep(ctx, engine, store, c.Root, o)
	sweep.Decisions = append(sweep.Decisions, clusters...)

	summary := []string{verb + " " + preclean.Count(sweep.Taken())}
	for _, d := range sweep.Taken() {
		fmt.Fprintf(a.stdout, "%s %s: %s\n", verb, d.Item, d.Reason)
	}
	for _, d := range sweep.Spared() {
		fmt.Fprintf(a.stdout, "spared %s: %s\n", d.Item, d.Reason)
	}
	for _, d := range sweep.Failed() {
		fmt.Fprintf(a.stdout, "could not remove %s: %v\n", d.Item, d.Err)
	}
	if spared := sweep.Spared(); len(spared) > 0 {
		summary = append(summary, "spared "+preclean.Count(spared))
	}
	fmt.Fprintln(a.stdout, "preclean:", strings.Join(summary, "; "))
	if failed := sweep.Failed(); len(failed) > 0 {
		return fmt.Errorf("could not remove %s; remove whatever still uses %s, and run plextest preclean again",
			preclean.Count(failed), english.PluralWord(len(failed), "it", "them"))
	}
	return clusterErr
}
