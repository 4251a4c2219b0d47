//go:build integration

package containers

import (
	"strings"
	"testing"

	. "github.com/onsi/gomega"
)

func TestRouteFromContainer(t *testing.T) {
	g, e := NewWithT(t), engineFor(t)
	pg := StartPostgres(t)
	inspected, err := pg.Container.Inspect(t.Context())
	g.Expect(err).NotTo(HaveOccurred())

	dsn, mounts, err := e.routeFromContainer(t.Context(), pg.DSN)
	g.Expect(dsn, err).To(Equal("postgres://test:test@/test?host=%2Fvar%2Frun%2Fpostgresql&sslmode=disable"))
	g.Expect(mounts).To(HaveLen(1))
	g.Expect(inspected.Mounts).To(ContainElement(And(HaveField("Name", mounts[0].Source), HaveField("Destination", postgresSocketDir))))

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
