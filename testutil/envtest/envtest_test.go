//go:build integration && full

package envtest

import (
	"context"
	"os"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/gomega"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/client-go/kubernetes"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/plextest/plextest/testutil/internal/spy"
)

func object(apiVersion, kind, name string) *unstructured.Unstructured {
	return &unstructured.Unstructured{Object: map[string]any{
		"apiVersion": apiVersion, "kind": kind,
		"metadata": map[string]any{"name": name, "namespace": "default"},
		"spec":     map[string]any{"anything": "goes"},
	}}
}

func TestServer(t *testing.T) {
	// If this were obeyed, the start would fail on the kubeconfig.
	t.Setenv("USE_EXISTING_CLUSTER", "true")
	t.Setenv("KUBECONFIG", t.TempDir()+"/absent")
	g := NewWithT(t)
	ctx := t.Context()
	cfg, kube, mgr, stop := StartEnvtest(t)

	crds, err := loadCRDs(nil)
	g.Expect(err).NotTo(HaveOccurred())
	for _, definition := range crds {
		for _, version := range definition.Spec.Versions {
			created := object(definition.Spec.Group+"/"+version.Name, definition.Spec.Names.Kind, version.Name)
			g.Expect(kube.Create(ctx, created)).To(Succeed())
			g.Expect(created.Object).To(HaveKeyWithValue("spec", HaveKey("anything")))
		}
	}
	xrd := object("apiextensions.crossplane.io/v2", "CompositeResourceDefinition", "")
	g.Expect(kube.IsObjectNamespaced(xrd)).To(BeFalse())
	secret := object("external-secrets.io/v1", "ExternalSecret", "v1")
	g.Expect(kube.IsObjectNamespaced(secret)).To(BeTrue())

	g.Expect(mgr.Elected()).NotTo(BeClosed(), "the manager is not started")
	g.Expect(builder.ControllerManagedBy(mgr).For(secret.DeepCopy()).Complete(
		reconcile.Func(func(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
			patch := client.RawPatch("application/merge-patch+json", []byte(`{"status": {"reconciled": true}}`))
			target := object("external-secrets.io/v1", "ExternalSecret", request.Name)
			return reconcile.Result{}, kube.Status().Patch(ctx, target, patch)
		}))).To(Succeed())
	running, stopManager := context.WithCancel(ctx)
	managerErr := make(chan error, 1)
	go func() { managerErr <- mgr.Start(running) }()
	g.Eventually(func() (map[string]any, error) {
		err := kube.Get(ctx, client.ObjectKeyFromObject(secret), secret)
		return secret.Object, err
	}, time.Minute).Should(HaveKeyWithValue("status", HaveKey("reconciled")))

	// The manager's watch is still open. A stop that timed out on it would fail the test.
	stop()
	stop()
	g.Expect(kubernetes.NewForConfigOrDie(cfg).ServerVersion()).
		Error().To(MatchError(ContainSubstring("connection refused")))
	stopManager()
	g.Expect(<-managerErr).To(Succeed())
}

func TestFullCRDValidatesAndTheServerEndsWithTheTest(t *testing.T) {
	g := NewWithT(t)
	dir := crdDir(t, strictSecretStore)
	var kube client.Client
	var invalid, builtIn error
	watched := spy.Run(t, func(t *spy.T) {
		_, kube, _, _ = start(t, []string{dir})
		invalid = kube.Create(t.Context(), object("external-secrets.io/v1", "SecretStore", "store"))
		builtIn = kube.Create(t.Context(), object("external-secrets.io/v1", "ExternalSecret", "secret"))
	})

	g.Expect(watched.Failed() || watched.Skipped()).To(BeFalse(), watched.Logged())
	g.Expect(invalid).To(MatchError(apierrors.IsInvalid, "IsInvalid"))
	g.Expect(builtIn).NotTo(HaveOccurred())
	positiveDuration := WithTransform(time.ParseDuration, BeNumerically(">", 0))
	g.Expect(watched.Attrs()).To(HaveKeyWithValue("plextest.fixture.envtest", positiveDuration))
	g.Expect(kube.List(t.Context(), &corev1.NamespaceList{})).To(MatchError(ContainSubstring("connection refused")))
}

func TestRefusedCRDIsFatalAndLeavesNothing(t *testing.T) {
	g := NewWithT(t)
	dir := crdDir(t, strings.Replace(strictSecretStore, "Namespaced", "Sideways", 1))
	// The servers' directories are removed only when the servers are stopped.
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	g.Expect(failureOfStart(t, dir)).To(ContainSubstring(`Unsupported value: "Sideways"`))
	g.Expect(os.ReadDir(scratch)).To(BeEmpty())
}
