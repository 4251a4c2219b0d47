package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/registry"
)

var tierNames = registry.Names()

func (a *app) listCommand() *cobra.Command {
	o := tiers.Options{Listing: true}
	cmd := &cobra.Command{
		Use:   "list [tier [packages or names]] [-- go test flags]",
		Short: "Print each tier's tests without running anything",
		Long: `Print each tier's top-level tests, a line each: tier, suite and test, separated by
tabs. Nothing is compiled and no TestMain runs.`,
		Example: `  plextest list
  plextest list unit ./internal/... -- -run Parse
  plextest list unit --shard 1/4`,
		ValidArgs: tierNames,
		Args: func(cmd *cobra.Command, args []string) error {
			if names, _ := splitAtDash(cmd, args); len(names) > 0 && !slices.Contains(tierNames, names[0]) {
				if o.Changed == repo.DefaultRef {
					return fmt.Errorf("%q is not a tier; if it is a git ref, write --changed=%[1]s", names[0])
				}
				return fmt.Errorf("%q is not a tier; name one of %v first", names[0], tierNames)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			wanted := tierNames
			if o.Args, o.GoFlags = splitAtDash(cmd, args); len(o.Args) > 0 {
				wanted, o.Args = o.Args[:1], o.Args[1:]
			}
			return a.withSession(cmd, o, func(s *tiers.Session) error { return a.list(cmd.Context(), s, wanted) })
		},
	}
	addSelectionFlags(cmd.Flags(), &o)
	return cmd
}

func (a *app) list(ctx context.Context, s *tiers.Session, wanted []string) error {
	s.Emit = result.Ordered(func(e result.Event) {
		if e.Kind == result.Noted || e.Kind == result.Warned {
			fmt.Fprintln(a.stderr, e.Text)
		}
	})
	code := exitOK
	for range s.EachProfile() {
		if err := a.listTiers(ctx, s, wanted); errors.Is(err, exitFailed) {
			code = exitFailed
		} else if !errors.Is(err, exitOK) {
			return err
		}
	}
	return code
}

func (a *app) listTiers(ctx context.Context, s *tiers.Session, wanted []string) error {
	out, code := bufio.NewWriter(a.stdout), exitOK
	for _, tier := range registry.Named(wanted...) {
		if err := checkDetachedRef(ctx, s, tier); err != nil {
			return err
		}
		plan, jobs, err := tiers.Select(ctx, s, tier)
		if err != nil {
			return err
		}
		for _, job := range jobs {
			for _, test := range job.Tests {
				fmt.Fprintf(out, "%s\t%s\t%s\n", s.RowName(tier.Name), job.Suite, test)
			}
			if len(job.Tests) == 0 && plan.DynamicTests {
				fmt.Fprintf(out, "%s\t%s\t*\n", s.RowName(tier.Name), job.Suite)
			}
			if job.Unreadable != "" {
				fmt.Fprintf(a.stderr, "plextest: %s: the list may be incomplete: %s\n", job.Suite, job.Unreadable)
				code = exitFailed
			}
		}
		if err := out.Flush(); err != nil {
			return err
		}
	}
	return code
}
