package cluster

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"sigs.k8s.io/kind/pkg/apis/config/defaults"
	"sigs.k8s.io/kind/pkg/apis/config/v1alpha4"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/textfile"
)

// Recipe is what a kind cluster is made from.
type Recipe struct {
	// BringsOwnCNI says that the nodes stay unready until a set-up command has
	// installed a network plugin.
	BringsOwnCNI bool

	nodeImage  string
	kindConfig []byte
	nodes      []v1alpha4.Node
}

// ReadRecipe reads and checks e2e.cluster.kind_config.
func ReadRecipe(c *config.Config) (Recipe, error) {
	recipe := Recipe{nodeImage: c.E2E.Cluster.NodeImage}
	file := c.E2E.Cluster.KindConfig
	if file == "" {
		return recipe, nil
	}
	data, err := os.ReadFile(c.Abs(file))
	var parsed v1alpha4.Cluster
	if err == nil {
		recipe.kindConfig = textfile.Decode(data)
		decoder := yaml.NewDecoder(bytes.NewReader(recipe.kindConfig))
		decoder.KnownFields(true)
		err = decoder.Decode(&parsed)
		if parsed.Kind != "Cluster" && (err == nil || len(recipe.kindConfig) == 0) {
			err = errors.New("want kind: Cluster and apiVersion: kind.x-k8s.io/v1alpha4")
		}
	}
	if err != nil {
		cause := strings.Join(strings.Fields(err.Error()), " ")
		return recipe, fault.Usage("%s: e2e.cluster.kind_config: %s: %s",
			c.Origin("e2e.cluster.kind_config"), file, cause)
	}
	recipe.BringsOwnCNI = parsed.Networking.DisableDefaultCNI
	recipe.nodes = parsed.Nodes
	return recipe, nil
}

// digest differs between any two recipes that give different clusters.
func (r Recipe) digest(ctx context.Context, engine *docker.Engine) string {
	image := r.nodeImage
	if image == "" {
		image = defaults.Image
	} else if found, err := engine.Client.ImageInspect(ctx, image); err == nil {
		image = found.ID
	}
	return fmt.Sprintf("%x", sha256.Sum256(append([]byte(image+"\x00"), r.kindConfig...)))
}

// NodeImages follows kind's precedence: the configured image, then each node's, then the default.
func (r Recipe) NodeImages() (images []string) {
	if len(r.nodes) == 0 {
		return []string{cmp.Or(r.nodeImage, defaults.Image)}
	}
	for _, node := range r.nodes {
		images = append(images, cmp.Or(r.nodeImage, node.Image, defaults.Image))
	}
	slices.Sort(images)
	return slices.Compact(images)
}
