package cli

import (
	"context"
	"errors"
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
		Short: "Remove what earlier test runs left on the Docker engine and this machine",
		Long: `Remove the containers, networks and volumes that carry a label in
preclean.labels, the images that carry one in preclean.image_labels or that
plextest built for this project, and this project's kind clusters and services.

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
			found, programsErr := a.removePrograms(cmd.Context(), c, o.DryRun)
			engine, err := docker.Require(cmd.Context(), os.Environ())
			// A project whose services are programs may have no use for Docker.
			if errors.Is(err, docker.ErrNoEngine) && (found || c.HasPrograms()) && !c.Docker.Required {
				fmt.Fprintln(a.stdout, "docker: no engine answers, so only services were looked for")
				return programsErr
			}
			if err != nil {
				return err
			}
			defer engine.Close()
			watch := engine.Watch()
			defer watch.Stop()
			fmt.Fprintln(a.stdout, "docker:", engine)
			err = watch.Guard(cmd.Context(), func(ctx context.Context) error { return a.preclean(ctx, engine, c, o) })
			return errors.Join(err, programsErr)
		},
	}
	cmd.Flags().BoolVar(&o.DryRun, "dry-run", false, "list what would be removed, and why")
	cmd.Flags().BoolVar(&o.Force, "force", false, "also remove what belongs to live runs or is marked for reuse")
	cmd.Flags().String("scope", "", "`SCOPE` is labels for every match, or project for only this project's leftovers")
	config.BindFlag(cmd.Flags(), "scope", "preclean.scope")
	return cmd
}

// removePrograms removes the services that run without Docker.
func (a *app) removePrograms(ctx context.Context, c *config.Config, dryRun bool) (found bool, err error) {
	store, err := openCache(c)
	if err != nil {
		return false, err
	}
	leftovers := services.RemovePrograms(ctx, store, c.Root, dryRun)
	for _, leftover := range leftovers {
		switch {
		case leftover.Err != nil:
			err = errors.Join(err, fmt.Errorf("could not remove the service %s: %w", leftover.Name, leftover.Err))
		case dryRun:
			fmt.Fprintf(a.stdout, "would remove service %s: %s\n", leftover.Name, leftover.Reason)
		default:
			fmt.Fprintf(a.stdout, "removed service %s: %s\n", leftover.Name, leftover.Reason)
		}
	}
	return len(leftovers) > 0, err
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

	summary := []string{verb + " " + preclean.Count(sweep.Removed())}
	for _, d := range sweep.Removed() {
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
