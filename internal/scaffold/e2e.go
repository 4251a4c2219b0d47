package scaffold

import (
	"context"
	"path"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

func (d *draft) e2e(ctx context.Context) error {
	folders, err := playwright.Folders(d.defaults)
	if err != nil {
		return err
	}
	var suites []*source.File
	found, _ := chainsaw.InRepository(ctx, d.defaults) // A wrong Chainsaw config is for a run to report.
	for _, suite := range found {
		// Chainsaw is never aimed at the root.
		if suite.Dir != "." {
			suites = append(suites, source.NewFile(d.defaults.Root, suite.File()))
		}
	}
	if len(suites)+len(folders) == 0 {
		return nil
	}
	d.section("e2e:")
	if len(suites) > 0 {
		dir := chooseDir(suites, d.defaults.E2E.Dir)
		if parent := path.Dir(dir); len(suites) == 1 && dir != d.defaults.E2E.Dir && strings.Contains(path.Base(parent), "e2e") {
			dir = parent
		}
		inside, elsewhere := partition(suites, dir)
		d.line("  # Holds %s.", english.Plural(len(inside), "Chainsaw suite", ""))
		d.line("  dir: %s", quote(dir))
		if len(elsewhere) > 0 {
			d.line("  # Other suites may need another cluster, so they are not run, and plextest check")
			d.line("  # reports them. List them here, or in check.rules.suite-list.exclude.")
			d.line("  # suites: %s", list(append([]string{dir}, elsewhere...)))
		}
		d.line("  # Commands that install what the suites expect in the new kind cluster.")
		d.line("  # setup: [make deploy]")
	}
	if len(folders) == 1 {
		d.line("  playwright: {dir: %s}", quote(folders[0]))
	} else if len(folders) > 1 {
		d.line("  # Playwright runs in %s.", abbreviate(folders))
	}
	return nil
}
