package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/registry"
)

var tierNames = registry.Names()

func (a *app) listCommand() *cobra.Command {
	o := tiers.Options{Listing: true}
	var matrix bool
	cmd := &cobra.Command{
		Use:   "list [tier [packages or names]] [-- go test flags]",
		Short: "Print each tier's tests without running anything",
		Long: `Print each tier's top-level tests, a line each: tier, suite and test, separated by
tabs. Nothing is compiled and no TestMain runs. With no tier, list what plextest
all would run.`,
		Example: `  plextest list
  plextest list unit ./internal/... -- -run Parse
  plextest list unit --shard 1/4
  plextest list --matrix`,
		ValidArgs: tierNames,
		Args: func(cmd *cobra.Command, args []string) error {
			if matrix && len(args) > 0 {
				return errors.New("--matrix prints every entry, and takes no arguments")
			}
			if names, _ := splitAtDash(cmd, args); len(names) > 0 && !slices.Contains(tierNames, names[0]) {
				if o.Changed == repo.DefaultRef {
					return fmt.Errorf("%q is not a tier; if it is a git ref, write --changed=%[1]s", names[0])
				}
				return fmt.Errorf("%q is not a tier; name one of %v first", names[0], tierNames)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			var wanted []string
			o.Args, o.GoFlags = splitAtDash(cmd, args)
			if len(o.Args) > 0 {
				wanted = o.Args[:1]
				o.Args = o.Args[1:]
			}
			return a.withCache(cmd, o, func(inv invocation) error {
				inv.request.Emit = plainNotes(a.stderr)
				entries, err := a.entries(inv, wanted...)
				if err != nil {
					return err
				}
				if matrix {
					return a.listMatrix(cmd.Context(), inv, entries)
				}
				return a.list(cmd.Context(), inv, entries)
			})
		},
	}
	addSelectionFlags(cmd.Flags(), &o)
	cmd.Flags().BoolVar(&matrix, "matrix", false, "print the entries of plextest all as JSON, for a CI matrix")
	return cmd
}

func (a *app) list(ctx context.Context, inv invocation, entries []tiers.Entry) error {
	code := exitOK
	for _, entry := range entries {
		complete, err := a.listTier(ctx, inv.request.For(entry.Config), entry)
		if err != nil {
			return err
		}
		if !complete {
			code = exitFailed
		}
	}
	return code
}

func (a *app) listTier(ctx context.Context, req tiers.Request, entry tiers.Entry) (complete bool, err error) {
	tier := entry.Tier
	if err := checkDetachedRef(ctx, req, tier); err != nil {
		return false, err
	}
	selected, err := tiers.Select(ctx, req, tier)
	if err != nil {
		return false, err
	}
	if len(selected.Plan.Jobs) == 0 {
		entry.WarnEmpty(req.Emit)
	}
	out := bufio.NewWriter(a.stdout)
	complete = true
	for _, job := range selected.Jobs {
		names := job.Names()
		if len(names) == 0 && selected.Plan.DynamicTests {
			names = []string{"*"}
		}
		for _, name := range names {
			fmt.Fprintf(out, "%s\t%s\t%s\n", req.ID(tier.Name), job.Suite, name)
		}
		if job.Unreadable != "" {
			fmt.Fprintf(a.stderr, "plextest: %s: the list may be incomplete: %s\n", job.Suite, job.Unreadable)
			complete = false
		}
	}
	return complete, out.Flush()
}
