//go:build integration

package containers

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
)

// The pinned images. A variable such as TESTUTIL_POSTGRES_IMAGE replaces each.
const (
	PostgresImage  = "postgres:16.4"
	SpiceDBImage   = "authzed/spicedb:v1.39.0"
	NATSImage      = "nats:2.10.20"
	OpenBaoImage   = "openbao/openbao:2.0.0"
	SeaweedFSImage = "chrislusf/seaweedfs:3.75"
	DexImage       = "ghcr.io/dexidp/dex:v2.41.1"
)

const pullVariable = "TESTUTIL_PULL"

// backend is a kind of server: its name in variables, labels and attributes, and its image.
type backend struct{ name, pinnedImage string }

var (
	postgresBackend  = backend{"postgres", PostgresImage}
	spiceDBBackend   = backend{"spicedb", SpiceDBImage}
	natsBackend      = backend{"nats", NATSImage}
	openBaoBackend   = backend{"openbao", OpenBaoImage}
	seaweedFSBackend = backend{"seaweedfs", SeaweedFSImage}
	dexBackend       = backend{"dex", DexImage}
)

func (b backend) variable() string { return "TESTUTIL_" + strings.ToUpper(b.name) + "_IMAGE" }

func (b backend) image() string { return cmp.Or(os.Getenv(b.variable()), b.pinnedImage) }

// checkImage applies TESTUTIL_PULL. Offline, a pull would be retried until the time ran out.
func (e *engine) checkImage(ctx context.Context, b backend) error {
	switch policy := os.Getenv(pullVariable); policy {
	case "", "missing":
		return nil
	case "never":
		if _, err := e.client.ImageInspect(ctx, b.image()); err != nil {
			return fmt.Errorf("%s is never, so pull the image first or name a local one in %s: %w",
				pullVariable, b.variable(), err)
		}
		return nil
	default:
		return fmt.Errorf("%s is %q: set it to missing or never", pullVariable, policy)
	}
}
