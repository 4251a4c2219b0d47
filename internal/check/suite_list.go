package check

import (
	"fmt"
	"os"
	"path"
	"slices"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
)

var suiteListRule = Rule{
	Name:        "suite-list",
	Doc:         "The E2E tier reaches every Chainsaw suite, and every folder in e2e.suites exists.",
	OnByDefault: true,
	checker:     suiteList{},
}

type suiteList struct{}

func (suiteList) run(p *pass) {
	listed := p.config.E2E.Suites
	top := p.relative(p.config.E2E.Dir)
	var suites []chainsaw.Suite
	suites, p.err = p.suites()
	reached := []string{top}
	cure := fmt.Sprintf("move it below %s, or list every suite's folder in e2e.suites", top)
	if len(listed) > 0 {
		reached = nil
		cure = "add its folder, or one above it, to e2e.suites"
	}
	if len(listed) == 0 && p.err == nil {
		var inManifest []string
		inManifest, p.err = chainsaw.ListedDirs(p.config, top)
		if len(inManifest) > 0 {
			reached = inManifest
			cure = "add its folder, or one above it, to " + path.Join(top, chainsaw.ManifestName)
		}
	}
	for i, dir := range listed {
		dir = p.relative(dir)
		reached = append(reached, dir)
		if info, err := os.Stat(p.config.Abs(dir)); err != nil || !info.IsDir() {
			var dirs []string
			for _, suite := range suites {
				dirs = append(dirs, suite.Dir, path.Dir(suite.Dir))
			}
			slices.Sort(dirs)
			fix := "create it, or take it off the list"
			if meant, near := spelling.Nearest(dir, dirs); near {
				fix = fmt.Sprintf("write %s if that is what it means, or take it off the list", meant)
			}
			problem := fmt.Sprintf("e2e.suites lists %s, which is not a folder", dir)
			p.reportConfig(fmt.Sprint("e2e.suites.", i), problem, fix)
		}
	}
	for _, suite := range suites {
		file := source.NewFile(p.config.Root, suite.File())
		// Outside e2e.dir, a file that only has a test file's name may be a template.
		if !slices.ContainsFunc(reached, file.Under) && (file.Under(top) || len(chainsawTests(file)) > 0) {
			problem := fmt.Sprintf("the E2E tier does not reach the suite in %s", suite.Dir)
			p.report(file, suite.Tests[0].Line, problem, cure)
		}
	}
}
