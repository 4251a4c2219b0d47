//go:build integration

package consumer

import (
	"testing"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/gomega"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/plextest/plextest/testutil/builders"
	"github.com/plextest/plextest/testutil/containers"
	"github.com/plextest/plextest/testutil/matchers"
)

func TestStoredDomainIsReady(t *testing.T) {
	RegisterTestingT(t)
	pg := containers.StartPostgres(t)
	domain, err := builders.NewDomainBuilder().WithName("Shop").WithSlug("shop").Build()
	Expect(err).NotTo(HaveOccurred())

	Expect(store(t, pg.DSN, domain)).To(matchers.BeReady())
}

// store represents the code under test.
func store(t *testing.T, dsn string, domain builders.Domain) []metav1.Condition {
	conn, err := pgx.Connect(t.Context(), dsn)
	Expect(err).NotTo(HaveOccurred())
	defer conn.Close(t.Context())
	Expect(conn.Exec(t.Context(), "CREATE TABLE domains (slug text, ready text DEFAULT 'True')")).Error().To(Succeed())

	ready := metav1.Condition{Type: "Ready"}
	row := conn.QueryRow(t.Context(), "INSERT INTO domains (slug) VALUES ($1) RETURNING ready", domain.Slug)
	Expect(row.Scan(&ready.Status)).To(Succeed())
	return []metav1.Condition{ready}
}
