//go:build integration

package containers

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
)

// The pinned images. To use another, as from a mirror, set its variable: TESTUTIL_POSTGRES_IMAGE,
// TESTUTIL_OPENBAO_IMAGE and so on.
const (
	PostgresImage  = "postgres:16.4"
	SpiceDBImage   = "authzed/spicedb:v1.39.0"
	NATSImage      = "nats:2.10.20"
	OpenBaoImage   = "openbao/openbao:2.0.0"
	SeaweedFSImage = "chrislusf/seaweedfs:3.75"
	DexImage       = "ghcr.io/dexidp/dex:v2.41.1"
	RedisImage     = "redis:7.0.15"
	MailpitImage   = "axllent/mailpit:v1.30.1"
)

const pullVariable = "TESTUTIL_PULL"

// backend is a kind of server: its name in labels, attributes and a stack's network, and its image.
type backend struct {
	name         string
	defaultImage string
	// variable can name another image. It is empty for a Service, whose image the test gives.
	variable string
}

func pinned(name, image string) backend {
	return backend{name: name, defaultImage: image, variable: "TESTUTIL_" + strings.ToUpper(name) + "_IMAGE"}
}

var (
	postgresBackend  = pinned("postgres", PostgresImage)
	spiceDBBackend   = pinned("spicedb", SpiceDBImage)
	natsBackend      = pinned("nats", NATSImage)
	openBaoBackend   = pinned("openbao", OpenBaoImage)
	seaweedFSBackend = pinned("seaweedfs", SeaweedFSImage)
	dexBackend       = pinned("dex", DexImage)
	redisBackend     = pinned("redis", RedisImage)
	mailpitBackend   = pinned("mailpit", MailpitImage)
)

func (b backend) image() string { return cmp.Or(os.Getenv(b.variable), b.defaultImage) }

// imageCure says what to do about a missing image.
func (b backend) imageCure() string {
	if b.variable == "" {
		return "build or pull it first"
	}
	return "pull it first, or name a local one in " + b.variable
}

// checkImage applies TESTUTIL_PULL. Offline, a pull would be retried until the time ran out.
func (e *engine) checkImage(ctx context.Context, b backend) error {
	switch policy := os.Getenv(pullVariable); policy {
	case "", "missing":
		return nil
	case "never":
		if _, err := e.client.ImageInspect(ctx, b.image()); err != nil {
			return fmt.Errorf("%s is never, so if the image is missing, %s: %w", pullVariable, b.imageCure(), err)
		}
		return nil
	default:
		return fmt.Errorf("%s is %q: set it to missing or never", pullVariable, policy)
	}
}
