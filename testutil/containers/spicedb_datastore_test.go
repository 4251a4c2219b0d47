//go:build integration

package containers

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/moby/moby/client"
	. "github.com/onsi/gomega"
	"github.com/testcontainers/testcontainers-go"
)

func TestRouteFromContainer(t *testing.T) {
	g := NewWithT(t)
	e := engineFor(t)
	pg := StartPostgres(t)
	inspected, err := pg.Container.Inspect(t.Context())
	g.Expect(err).NotTo(HaveOccurred())

	dsn, mounts, err := e.routeFromContainer(t.Context(), pg.DSN)
	g.Expect(dsn, err).To(Equal("postgres://test:test@/test?host=%2Fvar%2Frun%2Fpostgresql&sslmode=disable"))
	g.Expect(mounts).To(HaveLen(1))
	socketMount := And(HaveField("Name", mounts[0].Source), HaveField("Destination", postgresSocketDir))
	g.Expect(inspected.Mounts).To(ContainElement(socketMount))

	const elsewhere = "postgres://app:hunter2@db.example:5432/app"
	dsn, mounts, err = e.routeFromContainer(t.Context(), elsewhere)
	g.Expect(dsn, mounts, err).To(Equal(elsewhere))

	for dsn, want := range map[string]string{
		strings.Replace(elsewhere, "db.example:5432", "localhost:1", 1): "no Postgres fixture listens on localhost:1",
		strings.Replace(elsewhere, "5432", "port", 1):                   "not a URL",
		"host=localhost password=hunter2":                               "not a URL",
		"":                                                              "not a URL",
	} {
		_, _, err = e.routeFromContainer(t.Context(), dsn)
		g.Expect(err).To(MatchError(And(ContainSubstring(want), Not(ContainSubstring("hunter2")))))
	}
}

func TestAFailedListingOfFixturesIsTriedAgain(t *testing.T) {
	g := NewWithT(t)
	var listings atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !strings.HasSuffix(r.URL.Path, "/containers/json"):
		case listings.Add(1) == 2:
			fmt.Fprintf(w, `[{"Ports": [{"PublicPort": 7}], "Mounts": [{"Name": "socket", "Destination": %q}]}]`,
				postgresSocketDir)
		default:
			http.Error(w, "no such process", http.StatusInternalServerError)
		}
	}))
	defer server.Close()
	docker, err := client.New(client.WithHost("tcp://" + server.Listener.Addr().String()))
	g.Expect(err).NotTo(HaveOccurred())
	e := &engine{client: &testcontainers.DockerClient{Client: docker}}
	defer e.close()

	g.Expect(e.socketVolumeBehind(t.Context(), "7")).To(Equal("socket"))
	_, err = e.socketVolumeBehind(t.Context(), "7")
	g.Expect(err).To(MatchError(ContainSubstring("no such process")))
}
