package doctor

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/moby/moby/client"
	"sigs.k8s.io/kind/pkg/apis/config/defaults"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
)

func (e *examination) kindNeeds() ([]Need, error) {
	if _, err := cluster.ReadRecipe(e.config); err != nil {
		return nil, err
	}
	needs := []Need{e.program("docker", "install the Docker CLI, which kind runs", "--version")}
	engine, err := e.engine()
	if err != nil {
		return append(needs, Need{"cgroups", Warning, "unknown without an engine", "run plextest doctor again once one answers"}), nil
	}
	// The engine's cgroups count, not this machine's: it may run in a virtual one.
	var system client.SystemInfoResult
	err = engine.Ask(e.ctx, "describe itself", func(ctx context.Context) (err error) {
		system, err = engine.Client.Info(ctx, client.InfoOptions{})
		return err
	})
	if err != nil {
		return append(needs, needOfError("cgroups", err, "see whether docker info works")), nil
	}
	for _, image := range nodeImagesOf(e.config) {
		name, _, _ := strings.Cut(image, "@")
		need := Need{Name: "node image", Status: OK, Found: name}
		if e.lacksImage(name) {
			need = Need{"node image", Warning, name + " is not on the engine", "let kind pull it on the first run, or load it beforehand"}
		}
		needs = append(needs, need, cgroupNeed(system.Info.CgroupVersion, name))
	}
	return needs, nil
}

// nodeImagesOf follows kind: the configured image beats each node's, which beats the default.
func nodeImagesOf(c *config.Config) []string {
	var images []string
	if file := c.E2E.Cluster.KindConfig; file != "" {
		data, _ := os.ReadFile(c.Abs(file))
		documents, _ := source.ParseYAML(string(config.DecodeText(data)))
		for _, document := range documents {
			for _, node := range source.Items(document, "nodes") {
				images = append(images, cmp.Or(source.Scalar(node, "image"), defaults.Image))
			}
		}
	}
	if c.E2E.Cluster.NodeImage != "" || len(images) == 0 {
		return []string{cmp.Or(c.E2E.Cluster.NodeImage, defaults.Image)}
	}
	slices.Sort(images)
	return slices.Compact(images)
}

// firstMinorWithoutV1 is the release of Kubernetes whose kubelet refuses cgroup v1.
const firstMinorWithoutV1 = 35

var kubernetesTag = regexp.MustCompile(`:v?1\.(\d+)\b[^/]*$`)

func cgroupNeed(cgroups, nodeImage string) Need {
	const name = "cgroups"
	cure := fmt.Sprintf("boot the engine's host with cgroup v2, or set e2e.cluster.node_image to Kubernetes 1.%d or older", firstMinorWithoutV1-1)
	// Engines that predate cgroup v2 give no version.
	if cgroups != "1" && cgroups != "" {
		return Need{Name: name, Status: OK, Found: "v" + cgroups}
	}
	match := kubernetesTag.FindStringSubmatch(nodeImage)
	if match == nil {
		return Need{name, Warning, "v1, and the tag of " + nodeImage + " does not tell its Kubernetes release", cure}
	}
	if minor, _ := strconv.Atoi(match[1]); minor >= firstMinorWithoutV1 {
		return Need{name, Missing, "v1, which the kubelet in " + nodeImage + " refuses", cure}
	}
	return Need{Name: name, Status: OK, Found: "v1, which Kubernetes 1." + match[1] + " accepts"}
}
