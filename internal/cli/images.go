package cli

import (
	"cmp"
	"os"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

func (a *app) imagesCommand() *cobra.Command {
	var tier string
	cmd := &cobra.Command{
		Use:   "images [names]",
		Short: "Build the configured test images",
		Long: `Build the images in plextest.yaml with docker build: all of them, or those named
and the ones they are built from. They build at the same time, except where one
is FROM another, and the builds that they supersede are removed.`,
		Example: `  plextest images
  plextest images myapp:test
  plextest images --tier e2e`,
		RunE: func(cmd *cobra.Command, names []string) error {
			return a.withCache(cmd, tiers.Options{}, func(inv invocation) error {
				req := inv.request.For(inv.config())
				wanted, err := chooseImages(req.Config, names, tier)
				if err != nil {
					return err
				}
				console := report.NewConsole(report.DetectTerminal(a.stdout, os.Getenv))
				defer console.Close()
				req.Emit = console.Handle
				built, err := containers.BuildImages(cmd.Context(), req, wanted)
				if err == nil && len(built) == 0 {
					req.Emit.Note("no image to build; they are listed under images in %s", config.FileName)
				}
				return err
			})
		},
	}
	cmd.Flags().StringVar(&tier, "tier", "",
		"build only what `TIER` needs: "+english.WordSeries(config.ImageTiers(), "or"))
	return cmd
}

// chooseImages lets a name without a tag match every tag of that name.
func chooseImages(c *config.Config, names []string, tier string) (func(config.Image) bool, error) {
	if known := config.ImageTiers(); tier != "" && !slices.Contains(known, tier) {
		return nil, fault.Usage("--tier: %q builds no images; choose one of %s", tier, strings.Join(known, ", "))
	}
	isCalled := func(tag, name string) bool {
		return tag == config.ImageTag(name) || strings.HasPrefix(tag, name+":")
	}
	tags := images.Tags(c)
	for _, name := range names {
		if !slices.ContainsFunc(tags, func(tag string) bool { return isCalled(tag, name) }) {
			hint := cmp.Or(spelling.Hint(name, tags), "; add it under images in "+config.FileName)
			return nil, fault.Usage("no image is called %q%s", name, hint)
		}
	}
	return func(image config.Image) bool {
		tag := config.ImageTag(image.Name)
		named := slices.ContainsFunc(names, func(name string) bool { return isCalled(tag, name) })
		return (len(names) == 0 || named) && (tier == "" || image.NeededBy(tier))
	}, nil
}
