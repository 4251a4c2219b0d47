//go:build integration && full

package envtest

import (
	"testing"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
)

// StartEnvtest needs a *testing.T, so this example is a test.
func TestExampleCreateAComposition(t *testing.T) {
	_, kube, _, _ := StartEnvtest(t)

	composition := &unstructured.Unstructured{}
	composition.SetAPIVersion("apiextensions.crossplane.io/v1")
	composition.SetKind("Composition")
	composition.SetName("database")
	if err := kube.Create(t.Context(), composition); err != nil {
		t.Fatal(err)
	}
}
