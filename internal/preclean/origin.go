package preclean

import (
	"context"
	"slices"
	"strings"

	"github.com/distribution/reference"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker"
)

// Origin is where an image came from.
type Origin int

// The origins.
const (
	// Local is an image that was built, imported or loaded.
	Local Origin = iota
	// Registry is one that was pulled, or has been pushed.
	Registry
	// Unknown is one that the engine says too little about.
	Unknown
)

// provenance is what Docker's containerd store records of an image, from API 1.53 on.
type provenance struct{ Build, Pull []struct{} }

func inspectOrigin(ctx context.Context, engine *docker.Engine, podman bool, image docker.Image) Origin {
	return originOf(image, podman, func() *provenance {
		var inspected struct{ Identity *provenance }
		err := engine.Get(ctx, "show an image", "/images/"+image.ID+"/json", nil, &inspected)
		// Without the provenance, originOf is more conservative.
		debuglog.Dropped(err, "inspect an image", "image", image.ID)
		return inspected.Identity
	})
}

// originOf returns Local only on good evidence. Docker's classic store gives a digest only to an
// image that has been in a registry, but its containerd store and podman give one to all.
func originOf(image docker.Image, podman bool, ask func() *provenance) Origin {
	digests := map[string]bool{}
	onlyLocalNames := true
	for _, named := range image.RepoDigests {
		name, digest, _ := strings.Cut(named, "@")
		digests[digest] = true
		onlyLocalNames = onlyLocalNames && isLocalName(name)
	}
	switch {
	case len(digests) == 0:
		return Local
	case podman && len(digests) > 1: // One digest is that of the registry's list of platforms.
		return Registry
	case podman && onlyLocalNames:
		return Local
	case podman:
		return Unknown
	case !digests[image.ID]:
		return Registry
	case image.ParentID != "": // The legacy builder made it.
		return Local
	case slices.ContainsFunc(image.Manifests, func(m struct{ Available bool }) bool { return !m.Available }):
		return Registry
	}
	// BuildKit records a pull of any image that it builds from, so that alone proves nothing.
	known := ask()
	recordedAsLocal := known != nil && (len(known.Build) > 0 || len(known.Pull) == 0)
	if recordedAsLocal || (onlyLocalNames && len(image.Manifests) > 0) {
		return Local
	}
	return Unknown
}

// isLocalName reports whether no registry could have supplied a name, except as one
// of Docker Hub's official images. Those are recognized by their list of platforms.
func isLocalName(name string) bool {
	named, err := reference.ParseNormalizedNamed(name)
	return err == nil && (reference.Domain(named) == "localhost" || !strings.Contains(reference.FamiliarName(named), "/"))
}
