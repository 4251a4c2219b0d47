//go:build integration

package containers

import (
	"context"
	"net/http"
	"testing"

	"github.com/testcontainers/testcontainers-go"
)

const (
	openBaoPort      = "8200/tcp"
	openBaoRootToken = "test-root-token"
)

// OpenBaoFixture is an unsealed OpenBao server in dev mode, with KV version 2 at secret/.
type OpenBaoFixture struct {
	Container testcontainers.Container
	Address   string // http://host:port
	RootToken string
}

// StartOpenBao starts OpenBao for this test.
//
// It is written from the source of OpenBao 2.0.0, and has never run against the real server.
func StartOpenBao(t *testing.T) OpenBaoFixture {
	t.Helper()
	return startForTest(t, openBaoBackend, startOpenBao)
}

func startOpenBao(ctx context.Context, o *owner) (OpenBaoFixture, error) {
	ctr, err := o.run(ctx, openBaoBackend,
		testcontainers.WithCmd("server", "-dev", "-dev-no-store-token"),
		testcontainers.WithEnv(map[string]string{
			"BAO_DEV_ROOT_TOKEN_ID":  openBaoRootToken,
			"BAO_DEV_LISTEN_ADDRESS": "0.0.0.0:8200",
		}),
		o.publish(openBaoPort, ""),
	)
	if err != nil {
		return OpenBaoFixture{}, err
	}
	endpoint, err := awaitReady(ctx, ctr, openBaoPort, probeOpenBao)
	return OpenBaoFixture{Container: ctr, Address: "http://" + endpoint, RootToken: openBaoRootToken}, err
}

func probeOpenBao(ctx context.Context, endpoint string) error {
	if _, err := httpGet(ctx, "http://"+endpoint+"/v1/sys/health", nil); err != nil {
		return err
	}
	// A new KV store refuses requests while it upgrades itself, healthy server or not.
	_, err := httpGet(ctx, "http://"+endpoint+"/v1/secret/config", http.Header{"X-Vault-Token": {openBaoRootToken}})
	return err
}
