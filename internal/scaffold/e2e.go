package scaffold

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

func (d *draft) e2e(ctx context.Context, tests goTests) error {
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
	if len(suites)+len(folders)+len(tests.e2eFolders) == 0 {
		return nil
	}
	d.section("e2e:")
	d.goE2E(tests, len(suites) > 0)
	if len(suites) > 0 {
		dir := chooseDir(suites, d.defaults.E2E.Dir)
		if parent := path.Dir(dir); len(suites) == 1 && dir != d.defaults.E2E.Dir && strings.Contains(path.Base(parent), "e2e") {
			dir = parent
		}
		dir = d.manifestAbove(dir)
		listed, _ := chainsaw.ListedFolders(d.defaults, dir) // A wrong list is for check to report.
		inside, elsewhere := partition(suites, dir)
		d.line("  # Holds %s.", english.Plural(len(inside), "Chainsaw suite", ""))
		d.line("  dir: %s", quote(dir))
		if len(listed) > 0 {
			d.line("  # Its %s lists the folders that are run: %s.", chainsaw.ManifestName, abbreviate(listed))
		} else {
			listed = []string{dir}
		}
		if len(elsewhere) > 0 {
			d.line("  # Other suites may need another cluster, so they are not run, and plextest check")
			d.line("  # reports them. List them here, or in check.rules.suite-list.exclude.")
			d.line("  # suites: %s", list(append(listed, elsewhere...)))
		}
		d.offerDeploy()
	}
	if len(folders) == 1 {
		d.line("  playwright: {dir: %s}", quote(folders[0]))
	} else if len(folders) > 1 {
		d.line("  # Playwright runs in %s.", abbreviate(folders))
	}
	return nil
}

// manifestAbove returns the nearest folder, from dir up, that has a chainsaw-config.yaml, or else dir.
func (d *draft) manifestAbove(dir string) string {
	for above := dir; above != "."; above = path.Dir(above) {
		if d.exists(path.Join(above, chainsaw.ManifestName)) {
			return above
		}
	}
	return dir
}

var kubernetesImports = source.Imports{"k8s.io/...", "sigs.k8s.io/controller-runtime/...", "sigs.k8s.io/e2e-framework/..."}

func usesCluster(file *source.File) bool {
	text, _ := file.Text()
	return kubernetesImports.UsedBy(file) || strings.Contains(text, `"kubectl"`)
}

func (d *draft) goE2E(tests goTests, besideSuites bool) {
	if len(tests.e2eFolders) == 0 {
		return
	}
	d.line("  # Go tests, which the other tiers then leave out.")
	d.block("packages", packagePatterns(tests.e2eFolders, nil))
	if len(tests.e2eTags) > 0 {
		d.line("  tags: %s", list(tests.e2eTags))
	}
	switch {
	case besideSuites:
	case slices.ContainsFunc(d.uses(tests.e2eTags, usesCluster), func(use source.Use) bool { return within(use.Dir, tests.e2eFolders) }):
		d.offerDeploy()
	default:
		d.line("  # They show no use of Kubernetes.")
		d.line("  cluster: {provider: none}")
	}
}

func (d *draft) offerDeploy() {
	d.line("  # Commands that install what the tests expect in the new kind cluster.")
	d.line("  # setup: [make deploy]")
}
