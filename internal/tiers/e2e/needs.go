package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

func needs(s *tiers.Session) ([]tiers.Need, error) {
	c, env := s.Config, s.EnvWith(s.Config.E2E.Env)
	found, err := discover(s)
	if err != nil {
		return nil, err
	}
	program := func(needed func() bool, blocks func(*runner.Job) bool, name, cure string, versionArgs ...string) tiers.Need {
		return tiers.Need{Blocks: blocks, Check: tiers.Single(func(ctx context.Context) tiers.Finding {
			return s.Program(ctx, name, cure, versionArgs...).NeededIf(needed())
		})}
	}
	all := []tiers.Need{
		program(func() bool { return len(found.suites) > 0 }, found.runsChainsaw(func(chainsaw.Test) bool { return true }),
			"chainsaw", "install it from https://kyverno.github.io/chainsaw", "version"),
		program(func() bool { return found.usesKubectl(c) }, found.runsChainsaw(func(test chainsaw.Test) bool { return test.NeedsKubectl }),
			"kubectl", "install it from https://kubernetes.io/docs/tasks/tools", "version", "--client"),
		program(func() bool { return len(found.webFolders) > 0 }, func(job *runner.Job) bool { return slices.Contains(found.webFolders, job.Suite) },
			"node", "install Node.js", "--version"),
	}
	if hasGoTests(c) {
		toolchain, err := gotier.ToolchainNeed(s, c.E2E.Flags)
		if err != nil {
			return nil, err
		}
		all = append(all, toolchain)
	}
	for _, folder := range found.webFolders {
		all = append(all, playwrightNeed(c.Abs(folder), folder))
	}
	if hasImages := containers.HasImages(c, tierName); hasImages {
		all = append(all, containers.EngineNeed(s, env, true, nil), containers.BuilderNeed(s, env))
	} else if found.provider == config.ProviderKind {
		all = append(all, containers.EngineNeed(s, env, true, nil))
	}
	switch found.provider {
	case config.ProviderKind:
		var recipe cluster.Recipe
		recipe, err = cluster.ReadRecipe(c)
		all = append(all,
			program(func() bool { return true }, tiers.EveryJob,
				"docker", "kind runs it, so install Docker, or set e2e.cluster.provider to existing or none", "--version"),
			tiers.Need{Check: func(ctx context.Context) []tiers.Finding { return nodeFindings(ctx, s, env, recipe.NodeImages()) }})
	case config.ProviderExisting:
		all = append(all, tiers.Need{Check: tiers.Single(func(context.Context) tiers.Finding { return contextFinding(c) })})
	}
	return all, err
}

// runsChainsaw returns a test of whether a job has a Chainsaw test that matches.
func (found contents) runsChainsaw(match func(chainsaw.Test) bool) func(*runner.Job) bool {
	return func(job *runner.Job) bool {
		return slices.ContainsFunc(found.suites, func(suite chainsaw.Suite) bool {
			return suite.Dir == job.Suite &&
				slices.ContainsFunc(suite.Tests, func(test chainsaw.Test) bool { return slices.Contains(job.Tests, test.Name) && match(test) })
		})
	}
}

// usesKubectl also counts the scripts in set-up commands and in test files.
func (found contents) usesKubectl(c *config.Config) bool {
	mentions := func(text string) bool { return strings.Contains(text, "kubectl ") }
	for _, suite := range found.suites {
		for _, test := range suite.Tests {
			if data, _ := os.ReadFile(c.Abs(test.File)); test.NeedsKubectl || mentions(string(data)) {
				return true
			}
		}
	}
	return slices.ContainsFunc(c.E2E.Setup, mentions)
}

func playwrightNeed(dir, suite string) tiers.Need {
	return tiers.Need{
		Blocks: func(job *runner.Job) bool { return job.Suite == suite },
		Check: func(context.Context) []tiers.Finding {
			if _, err := exec.LookPath("node"); err != nil {
				return nil
			}
			program, err := playwright.Program(dir)
			if err != nil {
				return []tiers.Finding{tiers.Gap("playwright", "Playwright is not installed", "run npm install in "+dir)}
			}
			return []tiers.Finding{tiers.Met("playwright", program)}
		},
	}
}

// contextFinding reads the kubeconfig, and leaves the cluster itself alone.
func contextFinding(c *config.Config) tiers.Finding {
	existing, err := cluster.FindExisting(c)
	if err != nil {
		return tiers.GapOfError("kubeconfig", err, "correct the file, or e2e.cluster.kubeconfig")
	}
	return tiers.Met("kubeconfig", "has the context "+existing.Context)
}

// nodeFindings say whether the engine can start the cluster's nodes.
func nodeFindings(ctx context.Context, s *tiers.Session, env, nodeImages []string) (found []tiers.Finding) {
	engine, err := s.Engines.Find(ctx, env)
	if err != nil {
		return []tiers.Finding{tiers.Doubt("cgroups", "unknown without an engine", "run plextest doctor again once one answers")}
	}
	// The engine's cgroups count, not this machine's: it may run in a virtual one.
	var system struct{ CgroupVersion string }
	err = engine.Get(ctx, "describe itself", "/info", nil, &system)
	if err != nil {
		return []tiers.Finding{tiers.GapOfError("cgroups", err, "see whether docker info works")}
	}
	for _, image := range nodeImages {
		name, _, _ := strings.Cut(image, "@")
		present := tiers.Met("node image", name)
		if containers.LacksImage(ctx, s, env, name) {
			present = tiers.Doubt("node image", name+" is not on the engine", "let kind pull it on the first run, or load it beforehand")
		}
		found = append(found, present, cgroupFinding(system.CgroupVersion, name))
	}
	return found
}

// firstMinorWithoutV1 is the release of Kubernetes whose kubelet refuses cgroup v1.
const firstMinorWithoutV1 = 35

var kubernetesTag = regexp.MustCompile(`:v?1\.(\d+)\b[^/]*$`)

func cgroupFinding(cgroups, nodeImage string) tiers.Finding {
	const name = "cgroups"
	cure := fmt.Sprintf("boot the engine's host with cgroup v2, or set e2e.cluster.node_image to Kubernetes 1.%d or older", firstMinorWithoutV1-1)
	// Engines that predate cgroup v2 give no version.
	if cgroups != "1" && cgroups != "" {
		return tiers.Met(name, "v"+cgroups)
	}
	match := kubernetesTag.FindStringSubmatch(nodeImage)
	if match == nil {
		return tiers.Doubt(name, "v1, and the tag of "+nodeImage+" does not tell its Kubernetes release", cure)
	}
	if minor, _ := strconv.Atoi(match[1]); minor >= firstMinorWithoutV1 {
		return tiers.Gap(name, "v1, which the kubelet in "+nodeImage+" refuses", cure)
	}
	return tiers.Met(name, "v1, which Kubernetes 1."+match[1]+" accepts")
}
