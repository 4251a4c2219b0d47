package cli

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/fault"
)

func (a *app) cacheCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cache",
		Short: "Show or clear the kept binaries, results and logs",
		Example: `  plextest cache
  plextest cache dir
  plextest cache clear`,
		Args: cobra.NoArgs,
		RunE: a.onCache(a.showCache),
	}
	cmd.AddCommand(&cobra.Command{
		Use:     "dir",
		Short:   "Print the cache's folder",
		Example: `  du -sh "$(plextest cache dir)"`,
		Args:    cobra.NoArgs,
		RunE: a.onCache(func(store *cache.Cache) error {
			_, err := fmt.Fprintln(a.stdout, store.Dir)
			return err
		}),
	}, &cobra.Command{
		Use:     "clear",
		Aliases: []string{"clean"},
		Short:   "Empty the cache",
		Long: `Remove every kept binary, result, log and recorded timing. Runs in progress are
not harmed, and clearing twice is fine.`,
		Example: "  plextest cache clear",
		Args:    cobra.NoArgs,
		RunE: a.onCache(func(store *cache.Cache) error {
			if err := store.Clear(); err != nil {
				return fault.Environment("could not clear the cache: %w", err)
			}
			return a.showCache(store)
		}),
	})
	return cmd
}

func (a *app) onCache(use func(*cache.Cache) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, _ []string) error {
		c, err := a.loadConfig(cmd)
		if err != nil {
			return err
		}
		store, err := openCache(c)
		if err != nil {
			return err
		}
		return use(store)
	}
}

func (a *app) showCache(store *cache.Cache) error {
	fmt.Fprintln(a.stdout, store.Dir)
	var total int64
	for _, kind := range cache.Kinds {
		count, size := store.Usage(kind)
		total += size
		fmt.Fprintf(a.stdout, "  %-8s %6d  %9s\n", kind, count, humanize.IBytes(uint64(size)))
	}
	_, err := fmt.Fprintf(a.stdout, "  %-15s  %9s of %s\n", "total",
		humanize.IBytes(uint64(total)), humanize.IBytes(uint64(store.MaxSize)))
	return err
}
