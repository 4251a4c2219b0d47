//go:build integration && full

package sample

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	. "github.com/onsi/gomega"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/plextest/plextest/testutil/builders"
	"github.com/plextest/plextest/testutil/containers"
	"github.com/plextest/plextest/testutil/envtest"
	"github.com/plextest/plextest/testutil/matchers"
	"github.com/plextest/plextest/testutil/sse"
)

// A project is stored in Postgres, announced on NATS, relayed as a signed event, and ends
// as an ExternalSecret that is ready. Each step takes its input from the one before.
func TestEveryPackageTogether(t *testing.T) {
	g := NewWithT(t)
	ctx := t.Context()
	fixtures := containers.StartAll(t)
	_, kube, _, _ := envtest.StartEnvtest(t)

	domain, err := builders.NewDomainBuilder().WithSlug("shop").Build()
	g.Expect(err).NotTo(HaveOccurred())
	project, err := builders.NewProjectBuilder().WithSlug("checkout").WithDomain(&domain).Build()
	g.Expect(err).NotTo(HaveOccurred())
	row := storeProject(t, fixtures.Postgres.DSN, project)

	bus, err := nats.Connect(fixtures.NATS.URL)
	g.Expect(err).NotTo(HaveOccurred())
	defer bus.Close()
	capture := relayAsSignedEvents(t, bus, "projects.*")
	g.Expect(bus.Publish("projects.created", row)).To(Succeed())
	created := capture.ExpectEnvelope(t, time.Minute, func(e sse.Envelope) bool { return e.Event == "projects.created" })
	g.Expect(created.Data).To(MatchJSON(`{"domain": "shop", "slug": "checkout"}`))

	var announced struct{ Slug string }
	g.Expect(json.Unmarshal(created.Data, &announced)).To(Succeed())
	secret := &unstructured.Unstructured{}
	secret.SetAPIVersion("external-secrets.io/v1")
	secret.SetKind("ExternalSecret")
	secret.SetNamespace("default")
	secret.SetName(announced.Slug)
	g.Expect(kube.Create(ctx, secret)).To(Succeed())
	g.Expect(conditionsOf(t, kube, secret)).NotTo(matchers.BeReady())

	ready := `{"status": {"conditions": [{"type": "Ready", "status": "True"}, {"type": "Deleted", "status": "False"}]}}`
	patch := client.RawPatch("application/merge-patch+json", []byte(ready))
	g.Expect(kube.Status().Patch(ctx, secret, patch)).To(Succeed())
	g.Expect(conditionsOf(t, kube, secret)).To(And(matchers.BeReady(), matchers.HaveCondition("Deleted", "False")))

	g.Expect(bus.Publish("projects.ready", []byte(secret.GetUID()))).To(Succeed())
	matchers.EventuallyEmit(capture, matchers.WithGomega(g)).Within(time.Minute).
		Should(And(HaveField("Event", "projects.ready"), HaveField("Data", []byte(secret.GetUID()))))
}

// storeProject returns the stored row as JSON.
func storeProject(t *testing.T, dsn string, project builders.Project) (row []byte) {
	t.Helper()
	g := NewWithT(t)
	ctx := t.Context()
	db, err := pgx.Connect(ctx, dsn)
	g.Expect(err).NotTo(HaveOccurred())
	defer func() { _ = db.Close(ctx) }()
	g.Expect(db.Exec(ctx, "CREATE TABLE projects (domain text, slug text)")).Error().NotTo(HaveOccurred())
	g.Expect(db.QueryRow(ctx, "INSERT INTO projects VALUES ($1, $2) RETURNING to_json(projects)",
		project.Domain.Slug, project.Slug).Scan(&row)).To(Succeed())
	return row
}

func relayAsSignedEvents(t *testing.T, bus *nats.Conn, subject string) *sse.Capture {
	t.Helper()
	g := NewWithT(t)
	server := sse.NewServer()
	t.Cleanup(server.Close)
	g.Expect(bus.Subscribe(subject, func(message *nats.Msg) {
		if err := server.Send(sse.Envelope{Event: message.Subject, Data: message.Data}); err != nil {
			t.Error(err)
		}
	})).Error().NotTo(HaveOccurred())

	capture, err := sse.NewCapture(t.Context(), server.URL, server.PublicKey)
	g.Expect(err).NotTo(HaveOccurred())
	t.Cleanup(func() { _ = capture.Close() })
	return capture
}

func conditionsOf(t *testing.T, kube client.Client, object *unstructured.Unstructured) []metav1.Condition {
	t.Helper()
	g := NewWithT(t)
	g.Expect(kube.Get(t.Context(), client.ObjectKeyFromObject(object), object)).To(Succeed())
	var typed struct {
		Status struct {
			Conditions []metav1.Condition `json:"conditions"`
		} `json:"status"`
	}
	g.Expect(runtime.DefaultUnstructuredConverter.FromUnstructured(object.Object, &typed)).To(Succeed())
	return typed.Status.Conditions
}
