package scaffold

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

func (d *draft) e2e(ctx context.Context, tests goTests) error {
	dirs, err := playwright.Dirs(d.defaults)
	if err != nil {
		return err
	}
	var suites []*source.File
	found, err := chainsaw.InRepository(ctx, d.defaults)
	debuglog.Dropped(err, "find the Chainsaw suites") // A run reports it.
	for _, suite := range found {
		// Chainsaw never runs on the root.
		if suite.Dir != "." {
			suites = append(suites, source.NewFile(d.defaults.Root, suite.File()))
		}
	}
	if len(suites)+len(dirs)+len(tests.e2eDirs) == 0 {
		return nil
	}
	d.section("e2e:")
	d.goE2E(tests, len(suites) > 0)
	if len(suites) > 0 {
		dir := chooseDir(suites, d.defaults.E2E.Dir)
		parent := path.Dir(dir)
		if len(suites) == 1 && dir != d.defaults.E2E.Dir && strings.Contains(path.Base(parent), "e2e") {
			dir = parent
		}
		dir = d.manifestAbove(dir)
		listed, err := chainsaw.ListedDirs(d.defaults, dir)
		debuglog.Dropped(err, "read the list of Chainsaw suites", "dir", dir) // plextest check reports it.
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
	if len(dirs) == 1 {
		d.line("  playwright: {dir: %s}", quote(dirs[0]))
	} else if len(dirs) > 1 {
		d.line("  # Playwright runs in %s.", abbreviate(dirs))
	}
	return nil
}

// manifestAbove returns the nearest directory, from dir up, that has a chainsaw-config.yaml, or else dir.
func (d *draft) manifestAbove(dir string) string {
	for above := dir; above != "."; above = path.Dir(above) {
		if d.exists(path.Join(above, chainsaw.ManifestName)) {
			return above
		}
	}
	return dir
}

var kubernetesImports = source.Imports{
	"k8s.io/...", "sigs.k8s.io/controller-runtime/...", "sigs.k8s.io/e2e-framework/...",
}

func usesCluster(file *source.File) bool {
	text, _ := file.Text()
	return kubernetesImports.UsedBy(file) || strings.Contains(text, `"kubectl"`)
}

func (d *draft) goE2E(tests goTests, besideSuites bool) {
	if len(tests.e2eDirs) == 0 {
		return
	}
	d.line("  # Go tests, which the other tiers then leave out.")
	d.block("packages", packagePatterns(tests.e2eDirs, nil))
	if len(tests.e2eTags) > 0 {
		d.line("  tags: %s", list(tests.e2eTags))
	}
	inE2E := func(use source.Use) bool { return within(use.Dir, tests.e2eDirs) }
	switch {
	case besideSuites:
	case slices.ContainsFunc(d.uses(tests.e2eTags, usesCluster), inE2E):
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
