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

func needs(req tiers.Request) ([]tiers.Need, error) {
	c := req.Config
	env := req.EnvWith(c.E2E.Env)
	found, err := discover(c)
	if err != nil {
		return nil, err
	}
	all := found.toolNeeds(req)
	if hasGoTests(c) {
		toolchain, err := gotier.ToolchainNeed(req, goSpec(c))
		if err != nil {
			return nil, err
		}
		all = append(all, toolchain)
	}
	for _, dir := range found.webDirs {
		all = append(all, playwrightNeed(c.Abs(dir), dir))
	}
	if containers.HasImages(c, tierName) {
		all = append(all, containers.EngineNeed(req, env, true, nil), containers.BuilderNeed(req, env))
	} else if found.provider == config.ProviderKind {
		all = append(all, containers.EngineNeed(req, env, true, nil))
	}
	switch found.provider {
	case config.ProviderKind:
		recipe, err := cluster.ReadRecipe(c)
		docker := func(ctx context.Context) tiers.Finding {
			const cure = "kind runs it, so install Docker, or set e2e.cluster.provider to existing or none"
			return req.Program(ctx, "docker", cure, "--version")
		}
		nodes := func(ctx context.Context) []tiers.Finding { return nodeFindings(ctx, req, env, recipe.NodeImages()) }
		return append(all, tiers.Need{Blocks: tiers.EveryJob, Check: tiers.Single(docker)}, tiers.Need{Check: nodes}), err
	case config.ProviderExisting:
		kubeconfig := func(context.Context) tiers.Finding { return contextFinding(c) }
		return append(all, tiers.Need{Check: tiers.Single(kubeconfig)}), nil
	}
	return all, nil
}

func (found contents) toolNeeds(req tiers.Request) []tiers.Need {
	return []tiers.Need{{
		Blocks: found.runsChainsaw(func(chainsaw.Test) bool { return true }),
		Check: tiers.Single(func(ctx context.Context) tiers.Finding {
			const cure = "install it from https://kyverno.github.io/chainsaw"
			return req.Program(ctx, "chainsaw", cure, "version").NeededIf(len(found.suites) > 0)
		}),
	}, {
		Blocks: found.runsChainsaw(func(test chainsaw.Test) bool { return test.NeedsKubectl }),
		Check: tiers.Single(func(ctx context.Context) tiers.Finding {
			const cure = "install it from https://kubernetes.io/docs/tasks/tools"
			return req.Program(ctx, "kubectl", cure, "version", "--client").NeededIf(found.usesKubectl(req.Config))
		}),
	}, {
		Blocks: func(job *runner.Job) bool { return slices.Contains(found.webDirs, job.Suite) },
		Check: tiers.Single(func(ctx context.Context) tiers.Finding {
			return req.Program(ctx, "node", "install Node.js", "--version").NeededIf(len(found.webDirs) > 0)
		}),
	}}
}

// runsChainsaw returns a test of whether a job has a Chainsaw test that matches.
func (found contents) runsChainsaw(match func(chainsaw.Test) bool) func(*runner.Job) bool {
	return func(job *runner.Job) bool {
		inJob := func(test chainsaw.Test) bool { return slices.Contains(job.Tests, test.Name) && match(test) }
		return slices.ContainsFunc(found.suites, func(suite chainsaw.Suite) bool {
			return suite.Dir == job.Suite && slices.ContainsFunc(suite.Tests, inJob)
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
	for _, file := range found.scripts {
		if data, _ := os.ReadFile(c.Abs(string(file))); mentions(string(data)) {
			return true
		}
	}
	inCommand := func(command config.ScriptCommand) bool { return mentions(command.Run) }
	return slices.ContainsFunc(c.E2E.Setup, mentions) || slices.ContainsFunc(c.E2E.Commands, inCommand)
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
				return []tiers.Finding{tiers.Missing("playwright", "Playwright is not installed", "run npm install in "+dir)}
			}
			return []tiers.Finding{tiers.OK("playwright", program)}
		},
	}
}

// contextFinding reads the kubeconfig, and leaves the cluster itself alone.
func contextFinding(c *config.Config) tiers.Finding {
	existing, err := cluster.FindExisting(c)
	if err != nil {
		return tiers.MissingBecause("kubeconfig", err, "correct the file, or e2e.cluster.kubeconfig")
	}
	return tiers.OK("kubeconfig", "has the context "+existing.Context)
}

// nodeFindings say whether the engine can start the cluster's nodes.
func nodeFindings(ctx context.Context, req tiers.Request, env, nodeImages []string) (found []tiers.Finding) {
	engine, err := req.Host.Engines.Find(ctx, env)
	if err != nil {
		const cure = "run plextest doctor again once one answers"
		return []tiers.Finding{tiers.Warning("cgroups", "unknown without an engine", cure)}
	}
	// The engine's cgroups count, not this machine's: it may run in a virtual one.
	var system struct{ CgroupVersion string }
	err = engine.Get(ctx, "describe itself", "/info", nil, &system)
	if err != nil {
		return []tiers.Finding{tiers.MissingBecause("cgroups", err, "see whether docker info works")}
	}
	for _, image := range nodeImages {
		name, _, _ := strings.Cut(image, "@")
		present := tiers.OK("node image", name)
		if containers.LacksImage(ctx, req, env, name) {
			present = tiers.Warning("node image", name+" is not on the engine",
				"let kind pull it on the first run, or load it beforehand")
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
	cure := fmt.Sprintf("boot the engine's host with cgroup v2, or set e2e.cluster.node_image to Kubernetes 1.%d or older",
		firstMinorWithoutV1-1)
	// Engines that predate cgroup v2 give no version.
	if cgroups != "1" && cgroups != "" {
		return tiers.OK(name, "v"+cgroups)
	}
	match := kubernetesTag.FindStringSubmatch(nodeImage)
	if match == nil {
		return tiers.Warning(name, "v1, and the tag of "+nodeImage+" does not tell its Kubernetes release", cure)
	}
	if minor, _ := strconv.Atoi(match[1]); minor >= firstMinorWithoutV1 {
		return tiers.Missing(name, "v1, which the kubelet in "+nodeImage+" refuses", cure)
	}
	return tiers.OK(name, "v1, which Kubernetes 1."+match[1]+" accepts")
}
