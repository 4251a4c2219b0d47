//go:build integration

package containers

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"testing"

	"github.com/testcontainers/testcontainers-go"
)

const redisPort = "6379/tcp"

// RedisFixture is a running Redis server with no password, which saves nothing to disk.
type RedisFixture struct {
	Container testcontainers.Container
	Address   string // host:port
	URL       string // redis://host:port
}

// StartRedis starts Redis for this test.
func StartRedis(t *testing.T) RedisFixture {
	t.Helper()
	return startForTest(t, redisBackend, startRedis)
}

func startRedis(ctx context.Context, o *owner) (RedisFixture, error) {
	ctr, err := o.run(ctx, redisBackend,
		// Protected mode refuses every client that is outside the container.
		testcontainers.WithCmd("redis-server", "--save", "", "--protected-mode", "no"),
		o.publish(redisPort, ""),
	)
	if err != nil {
		return RedisFixture{}, err
	}
	endpoint, err := awaitReady(ctx, ctr, redisPort, func(ctx context.Context, endpoint string) error {
		reply, err := askRedis(ctx, endpoint, "PING")
		if err == nil && reply != "+PONG" {
			return fmt.Errorf("the reply to PING is %q", reply)
		}
		return err
	})
	return RedisFixture{Container: ctr, Address: endpoint, URL: "redis://" + endpoint}, err
}

// askRedis sends an inline command, and returns the first line of the reply.
func askRedis(ctx context.Context, endpoint, command string) (string, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", endpoint)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	if _, err := io.WriteString(conn, command+"\r\n"); err != nil {
		return "", err
	}
	line, _, err := bufio.NewReader(conn).ReadLine()
	return string(line), err
}
