//go:build integration && full

package consumer

import (
	"testing"

	"k8s.io/apimachinery/pkg/runtime/schema"

	"github.com/plextest/plextest/testutil/envtest"
)

func TestBuiltInCRDsAreInstalled(t *testing.T) {
	_, kube, _, _ := envtest.StartEnvtest(t)
	kind := schema.GroupKind{Group: "external-secrets.io", Kind: "ExternalSecret"}
	if _, err := kube.RESTMapper().RESTMapping(kind); err != nil {
		t.Fatal(err)
	}
}
