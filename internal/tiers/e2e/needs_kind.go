package e2e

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
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

// nodeFindings say whether the engine can start the cluster's nodes.
func nodeFindings(ctx context.Context, s *tiers.Session, env []string) (found []tiers.Finding) {
	engine, err := s.Engines.Find(ctx, env)
	if err != nil {
		return []tiers.Finding{tiers.Doubt("cgroups", "unknown without an engine", "run plextest doctor again once one answers")}
	}
	// The engine's cgroups count, not this machine's: it may run in a virtual one.
	var system client.SystemInfoResult
	err = engine.Ask(ctx, "describe itself", func(ctx context.Context) (err error) {
		system, err = engine.Client.Info(ctx, client.InfoOptions{})
		return err
	})
	if err != nil {
		return []tiers.Finding{tiers.GapOfError("cgroups", err, "see whether docker info works")}
	}
	for _, image := range nodeImagesOf(s.Config) {
		name, _, _ := strings.Cut(image, "@")
		present := tiers.Met("node image", name)
		if containers.LacksImage(ctx, s, env, name) {
			present = tiers.Doubt("node image", name+" is not on the engine", "let kind pull it on the first run, or load it beforehand")
		}
		found = append(found, present, cgroupFinding(system.Info.CgroupVersion, name))
	}
	return found
}

// nodeImagesOf follows kind: the configured image beats each node's, which beats the default.
func nodeImagesOf(c *config.Config) []string {
	var images []string
	if file := c.E2E.Cluster.KindConfig; file != "" {
		data, _ := os.ReadFile(c.Abs(file))
		documents, _ := config.ParseYAML(string(config.DecodeText(data)))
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
