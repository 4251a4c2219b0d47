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

func init() {
	register(Rule{Name: "suite-list", OnByDefault: true, checker: suiteList{},
		Doc: "The E2E tier reaches every Chainsaw suite, and every folder in e2e.suites exists."})
}

type suiteList struct{}

func (suiteList) run(p *pass) {
	listed, top := p.config.E2E.Suites, p.relative(p.config.E2E.Dir)
	starts := p.suiteStarts()
	reached, cure := []string{top}, fmt.Sprintf("move it below %s, or list every suite's folder in e2e.suites", top)
	if len(listed) > 0 {
		reached, cure = nil, "add its folder, or one above it, to e2e.suites"
	}
	for i, dir := range listed {
		dir = p.relative(dir)
		reached = append(reached, dir)
		if info, err := os.Stat(p.config.Abs(dir)); err != nil || !info.IsDir() {
			var folders []string
			for start := range starts {
				folders = append(folders, start.Dir(), path.Dir(start.Dir()))
			}
			slices.Sort(folders)
			fix := "create it, or take it off the list"
			if meant, near := spelling.Nearest(dir, folders); near {
				fix = fmt.Sprintf("write %s if that is what it means, or take it off the list", meant)
			}
			p.reportConfig(fmt.Sprint("e2e.suites.", i), fmt.Sprintf("e2e.suites lists %s, which is not a folder", dir), fix)
		}
	}
	for file, line := range starts {
		if !slices.ContainsFunc(reached, file.Under) {
			p.report(file, line, fmt.Sprintf("the E2E tier does not reach the suite in %s", file.Dir()), cure)
		}
	}
}

// suiteStarts returns the file and line at which each suite begins. Outside
// e2e.dir it takes only test files: there, 01-x.yaml is no sign of a suite.
func (p *pass) suiteStarts() map[*source.File]int {
	starts := map[*source.File]int{}
	for _, file := range source.Where(p.files, (*source.File).IsChainsawTest) {
		documents, _ := file.YAML()
		if i := slices.IndexFunc(documents, isChainsawTest); i >= 0 {
			starts[file] = documents[i].Line
		}
	}
	var suites []chainsaw.Suite
	suites, p.err = chainsaw.OnDisk(p.config)
	for _, suite := range suites {
		if first := suite.Tests[0]; p.byPath[first.File] != nil && starts[p.byPath[first.File]] == 0 {
			starts[p.byPath[first.File]] = max(1, first.Line)
		}
	}
	return starts
}
