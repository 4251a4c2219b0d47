package doctor

import (
	"os"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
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
		e.program("chainsaw", "install it from https://kyverno.github.io/chainsaw", "version").neededIf(len(suites) > 0),
		e.program("kubectl", "install it from https://kubernetes.io/docs/tasks/tools", "version", "--client").neededIf(e.usesKubectl(suites)),
		e.program("node", "install Node.js", "--version").neededIf(len(folders) > 0),
	}
	if tier.Needs[len(tier.Needs)-1].Status == OK {
		for _, folder := range folders {
			tier.Needs = append(tier.Needs, playwrightNeed(e.config.Abs(folder)))
		}
	}
	settings, imageNeeds := e.config.E2E, e.imageNeeds("e2e")
	provider := settings.Cluster.Provider
	// The tier starts no cluster for specs alone, unless one is asked for.
	if len(folders) > 0 && len(suites)+len(settings.Setup)+len(imageNeeds) == 0 && settings.Cluster.KindConfig == "" &&
		e.config.Origin("e2e.cluster.provider") == config.OriginDefault {
		provider = config.ProviderNone
	}
	if provider == config.ProviderKind || len(imageNeeds) > 0 {
		tier.Needs = append(append(tier.Needs, e.engineNeed(true)), imageNeeds...)
	}
	switch provider {
	case config.ProviderKind:
		needs, err := e.kindNeeds()
		tier.Needs = append(tier.Needs, needs...)
		return tier, err
	case config.ProviderExisting:
		tier.Needs = append(tier.Needs, e.contextNeed())
	}
	return tier, nil
}

// contextNeed reads the kubeconfig, and leaves the cluster itself alone.
func (e *examination) contextNeed() Need {
	const name = "kubeconfig"
	scratch, err := os.MkdirTemp("", "plextest-doctor")
	if err != nil {
		return needOfError(name, err, "point TMPDIR at a folder that can be written")
	}
	defer os.RemoveAll(scratch)
	existing, err := cluster.OpenExisting(e.config, scratch)
	if err != nil {
		return needOfError(name, err, "correct the file, or e2e.cluster.kubeconfig")
	}
	return Need{Name: name, Status: OK, Found: "has the context " + existing.Context}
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
