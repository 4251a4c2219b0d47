//go:build integration

package containers

import (
	"context"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/testcontainers/testcontainers-go"
)

const (
	natsPort           = "4222/tcp"
	natsMonitoringPort = "8222/tcp"
)

// NATSFixture is a running NATS server with JetStream. Its monitoring port, 8222, is published too.
type NATSFixture struct {
	Container testcontainers.Container
	URL       string // nats://host:port
}

// StartNATS starts NATS for this test.
func StartNATS(t *testing.T) NATSFixture {
	t.Helper()
	return startForTest(t, natsBackend, startNATS)
}

func startNATS(ctx context.Context, o *owner) (NATSFixture, error) {
	ctr, err := o.run(ctx, natsBackend,
		testcontainers.WithCmd("-js", "-m", "8222"),
		o.publish(natsPort, ""),
		o.publish(natsMonitoringPort, ""),
	)
	if err != nil {
		return NATSFixture{}, err
	}
	endpoint, err := awaitReady(ctx, ctr, natsPort, probeJetStream)
	return NATSFixture{Container: ctr, URL: "nats://" + endpoint}, err
}

func probeJetStream(ctx context.Context, endpoint string) error {
	conn, err := nats.Connect("nats://"+endpoint, nats.NoReconnect())
	if err != nil {
		return err
	}
	defer conn.Close()
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	_, err = js.AccountInfo(ctx)
	return err
}
