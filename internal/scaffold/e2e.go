package scaffold

import (
	"path"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

func (d *draft) e2e() error {
	folders, err := playwright.Folders(d.defaults)
	if err != nil {
		return err
	}
	suites := d.suiteFiles()
	if len(suites)+len(folders) == 0 {
		return nil
	}
	d.section("e2e:")
	if len(suites) > 0 {
		dir := homeOf(suites, d.defaults.E2E.Dir)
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
		d.line("  # Playwright runs in %s.", some(folders))
	}
	return nil
}

// suiteFiles returns a file of each suite, but for one in the root, at which Chainsaw is never aimed.
func (d *draft) suiteFiles() []*source.File {
	// An unreadable Chainsaw config is for a run to report; the test files still show the suites.
	usual, _ := chainsaw.OnDisk(d.defaults)
	return source.Where(d.files, func(file *source.File) bool {
		return file.IsChainsawTest() && file.Dir() != "." ||
			slices.ContainsFunc(usual, func(suite chainsaw.Suite) bool { return suite.Tests[0].File == file.Path })
	})
}
