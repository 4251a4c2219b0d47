package doctor

import (
	"os"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/chainsaw"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/playwright"
)

func (e *examination) e2e() (Tier, error) {
	suites, err := chainsaw.Configured(e.config)
	if err != nil {
		return Tier{}, err
	}
	folders, err := playwright.Folders(e.config)
	if err != nil {
		return Tier{}, err
	}
	var tier Tier
	if len(suites)+len(folders) == 0 {
		tier.Absent = "no Chainsaw suite under " + e.config.E2E.Dir + " and no Playwright config"
	}
	tier.Needs = []Need{
		e.program("chainsaw", "install a release from https://github.com/kyverno/chainsaw and put it on PATH", "version").neededIf(len(suites) > 0),
		e.program("kubectl", "install it from https://kubernetes.io/docs/tasks/tools", "version", "--client").neededIf(e.usesKubectl(suites)),
		e.program("node", "install Node.js", "--version").neededIf(len(folders) > 0),
	}
	if tier.Needs[len(tier.Needs)-1].Status == OK {
		for _, folder := range folders {
			tier.Needs = append(tier.Needs, playwrightNeed(e.config.Abs(folder)))
		}
	}
	cluster, imageNeeds := e.config.E2E.Cluster, e.imageNeeds("e2e")
	if cluster.Provider == config.ProviderKind || len(imageNeeds) > 0 {
		tier.Needs = append(append(tier.Needs, e.engineNeed(true)), imageNeeds...)
	}
	switch {
	case cluster.Provider == config.ProviderKind:
		tier.Needs = append(tier.Needs, e.kindNeeds()...)
	case cluster.Provider == config.ProviderExisting && cluster.Kubeconfig != "":
		need := Need{Name: "kubeconfig", Status: OK, Found: cluster.Kubeconfig}
		if _, err := os.ReadFile(e.config.Abs(cluster.Kubeconfig)); err != nil {
			need = Need{"kubeconfig", Missing, err.Error(), "correct e2e.cluster.kubeconfig"}
		}
		tier.Needs = append(tier.Needs, need)
	}
	return tier, nil
}

// usesKubectl also counts the scripts in set-up commands and in test files.
func (e *examination) usesKubectl(suites []chainsaw.Suite) bool {
	mentions := func(text string) bool { return strings.Contains(text, "kubectl ") }
	for _, suite := range suites {
		for _, test := range suite.Tests {
			if data, _ := os.ReadFile(e.config.Abs(test.File)); test.NeedsKubectl || mentions(string(data)) {
				return true
			}
		}
	}
	return slices.ContainsFunc(e.config.E2E.Setup, mentions)
}

func playwrightNeed(dir string) Need {
	program, err := playwright.Program(dir)
	if err != nil {
		return needOfError("playwright", err, "run npm install")
	}
	return Need{Name: "playwright", Status: OK, Found: program}
}
