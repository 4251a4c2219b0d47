package cluster

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/distribution/reference"

	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
)

// LoadIfKind is Load for the user's own cluster, if its context has kind's prefix
// and its nodes are on the engine.
func (h Host) LoadIfKind(ctx context.Context, existing Existing, built []images.Built) error {
	name, hasKindPrefix := strings.CutPrefix(existing.Context, "kind-")
	nodes, err := h.nodesOf(ctx, name)
	if err != nil {
		return err
	}
	if !hasKindPrefix || len(nodes) == 0 {
		h.Emit.Note("the images were not loaded, since this is no kind cluster of this engine; push them in e2e.setup")
		return nil
	}
	return h.Load(ctx, name, built)
}

// Load copies to a kind cluster's nodes the images that they lack or hold an
// older build of.
func (h Host) Load(ctx context.Context, cluster string, built []images.Built) error {
	if len(built) == 0 {
		return nil
	}
	stale, err := h.staleImages(ctx, cluster, built)
	if err == nil && len(stale) > 0 {
		err = h.Emit.Step("load "+strings.Join(stale, ", "), func() error { return h.copyImages(ctx, cluster, stale) })
	}
	if err != nil {
		return fault.Environment("cannot load the images into the cluster: %w", err)
	}
	return nil
}

func (h Host) staleImages(ctx context.Context, cluster string, built []images.Built) ([]string, error) {
	nodes, err := h.nodesOf(ctx, cluster)
	if err != nil {
		return nil, err
	}
	var stores []imageStore
	for _, n := range nodes {
		if n.runsKubernetes() {
			table, err := h.inNode(ctx, n, "ctr", "--namespace=k8s.io", "images", "list")
			if err != nil {
				return nil, err
			}
			stores = append(stores, parseImageStore(string(table)))
		}
	}
	var stale []string
	for _, image := range built {
		everywhere := len(stores) > 0
		for _, store := range stores {
			everywhere = everywhere && store.holds(image)
		}
		if everywhere {
			h.Emit.Note("image %s has not changed since it was loaded", image.Name)
		} else {
			stale = append(stale, tagged(image.Name, reference.FamiliarString))
		}
	}
	return stale, nil
}

func (h Host) copyImages(ctx context.Context, cluster string, names []string) error {
	scratch, err := h.Cache.Scratch()
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	archive, err := os.Create(filepath.Join(scratch, "images.tar"))
	if err != nil {
		return err
	}
	defer archive.Close()
	// A docker CLI that is a snap could not write into the cache itself.
	save := proc.Command{Args: append([]string{"docker", "save"}, names...), Env: h.Env, Stdout: archive}
	if err := proc.Check(ctx, save); err != nil {
		return err
	}
	return h.call(ctx, call{Verb: verbLoad, Cluster: cluster, Path: archive.Name()}, io.Discard)
}

// tagged adds :latest to a bare name, for which docker save would export every tag.
func tagged(name string, format func(reference.Reference) string) string {
	named, err := reference.ParseNormalizedNamed(name)
	if err != nil {
		return name
	}
	return format(reference.TagNameOnly(named))
}

// imageStore maps a node's image references to their manifests' digests.
type imageStore map[string]string

func parseImageStore(table string) imageStore {
	store := imageStore{}
	for line := range strings.Lines(table) {
		if columns := strings.Fields(line); len(columns) > 2 && strings.HasPrefix(columns[2], "sha256:") {
			store[columns[0]] = columns[2]
		}
	}
	return store
}

// holds allows for both kinds of Docker image id: the config's digest, which a
// node lists as a reference, and under the containerd store the manifest's.
func (s imageStore) holds(image images.Built) bool {
	digest := s[tagged(image.Name, reference.Reference.String)]
	return digest != "" && (digest == image.ID || digest == s[image.ID])
}
