//go:build integration

package containers

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/testcontainers/testcontainers-go"
	"golang.org/x/crypto/bcrypt"
)

// The one client and the one user of a [DexFixture].
const (
	DexClientID     = "test-client"
	DexClientSecret = "test-client-secret"
	DexRedirectURI  = "http://127.0.0.1:5555/callback"

	DexUserEmail    = "user@example.com"
	DexUserPassword = "test-password"
	DexUserName     = "test-user"
	DexUserID       = "test-user-id"
)

const (
	dexPort       = "5556/tcp"
	dexConfigPath = "/etc/dex-fixture.json"
	// dexBcryptCost is the lowest that Dex accepts.
	dexBcryptCost   = 10
	dexPortAttempts = 5
)

// DexFixture is a running OIDC provider that allows the code flow and the password grant.
//
// The code flow has no approval screen. The issuer is an address for the test process, and not
// for other containers.
type DexFixture struct {
	Container    testcontainers.Container
	Issuer       string // http://host:port/dex
	ClientID     string
	ClientSecret string
	HostPort     string // the port number in Issuer
}

// StartDex starts Dex for this test. [StartAll] leaves it out.
func StartDex(t *testing.T) DexFixture {
	t.Helper()
	return startForTest(t, dexBackend, func(ctx context.Context, o *owner) (DexFixture, error) {
		return startDex(ctx, o, freePort)
	})
}

// startDex picks the port before the container exists, because the issuer in every token
// must be the address that clients use. Something else can take that port in between.
func startDex(ctx context.Context, o *owner, pickPort func() (string, error)) (DexFixture, error) {
	for attempt := 1; ; attempt++ {
		hostPort, err := pickPort()
		if err != nil {
			return DexFixture{}, fmt.Errorf("find a free port: %w", err)
		}
		fixture, err := startDexOn(ctx, o, hostPort)
		if err == nil || attempt == dexPortAttempts || !portWasTaken(err) {
			return fixture, err
		}
	}
}

func startDexOn(ctx context.Context, o *owner, hostPort string) (DexFixture, error) {
	issuer := "http://" + net.JoinHostPort(o.host, hostPort) + "/dex"
	config, err := dexConfig(issuer)
	if err != nil {
		return DexFixture{}, err
	}
	ctr, err := o.run(ctx, dexBackend,
		testcontainers.WithCmd("dex", "serve", dexConfigPath),
		withFile(dexConfigPath, config),
		o.publish(dexPort, hostPort),
	)
	if err != nil {
		return DexFixture{}, err
	}
	_, err = awaitReady(ctx, ctr, dexPort, func(ctx context.Context, _ string) error {
		if _, err := httpGet(ctx, issuer+"/.well-known/openid-configuration", nil); err != nil {
			return err
		}
		_, err := httpGet(ctx, issuer+"/keys", nil)
		return err
	})
	return DexFixture{
		Container:    ctr,
		Issuer:       issuer,
		ClientID:     DexClientID,
		ClientSecret: DexClientSecret,
		HostPort:     hostPort,
	}, err
}

func dexConfig(issuer string) (string, error) {
	hash, err := bcrypt.GenerateFromPassword([]byte(DexUserPassword), dexBcryptCost)
	if err != nil {
		return "", err
	}
	type object = map[string]any
	config, err := json.Marshal(object{
		"issuer":           issuer,
		"storage":          object{"type": "memory"},
		"web":              object{"http": "0.0.0.0:5556"},
		"oauth2":           object{"skipApprovalScreen": true, "passwordConnector": "local"},
		"enablePasswordDB": true,
		"staticClients": []object{
			{
				"id":           DexClientID,
				"name":         DexClientID,
				"secret":       DexClientSecret,
				"redirectURIs": []string{DexRedirectURI},
			},
		},
		"staticPasswords": []object{
			{"email": DexUserEmail, "hash": string(hash), "username": DexUserName, "userID": DexUserID},
		},
	})
	return string(config), err
}

func freePort() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer listener.Close()
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, err
}

func portWasTaken(err error) bool {
	text := strings.ToLower(err.Error())
	return strings.Contains(text, "address already in use") ||
		strings.Contains(text, "port is already allocated") ||
		strings.Contains(text, "ports are not available")
}
