//go:build integration

package envtest

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

// strictSecretStore has the name of a built-in CRD, and a schema that requires a provider.
const strictSecretStore = `
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: secretstores.external-secrets.io}
spec:
  group: external-secrets.io
  names: {kind: SecretStore, plural: secretstores}
  scope: Namespaced
  versions:
    - name: v1
      served: true
      storage: true
      schema:
        openAPIV3Schema:
          type: object
          properties:
            spec: {type: object, required: [provider], properties: {provider: {type: string}}}
`

// crdDir writes crd.yaml and a manifest that matches it.
func crdDir(t *testing.T, content string) string {
	t.Helper()
	g := NewWithT(t)
	dir := t.TempDir()
	g.Expect(os.WriteFile(filepath.Join(dir, "crd.yaml"), []byte(content), 0o600)).To(Succeed())
	manifest := fmt.Appendf(nil, "%x  crd.yaml\n", sha256.Sum256([]byte(content)))
	g.Expect(os.WriteFile(filepath.Join(dir, manifestName), manifest, 0o600)).To(Succeed())
	return dir
}

func failureOfStart(t *testing.T, dirs ...string) string {
	t.Helper()
	watched := spy.Run(t, func(t *spy.T) { start(t, dirs) })
	NewWithT(t).Expect(watched.Failed()).To(BeTrue())
	return watched.Logged()
}

func TestCallersCRDReplacesTheBuiltInOne(t *testing.T) {
	g := NewWithT(t)
	g.Expect(loadCRDs(nil)).To(HaveLen(27))
	g.Expect(loadCRDs([]string{crdDir(t, strictSecretStore)})).To(And(HaveLen(27), ContainElement(
		HaveField("Spec.Versions", ConsistOf(HaveField("Schema.OpenAPIV3Schema.Properties", HaveKey("spec")))))))
}

func TestTamperedDirIsFatal(t *testing.T) {
	t.Setenv(assetsVariable, t.TempDir())
	for want, tamper := range map[string]func(dir string) error{
		"crd.yaml has changed":                  func(dir string) error { return os.WriteFile(dir+"/crd.yaml", nil, 0o600) },
		"crd.yaml is listed in crds.sha256 but": func(dir string) error { return os.Remove(dir + "/crd.yaml") },
		"extra.yml is not listed in crds.sha256": func(dir string) error {
			return os.WriteFile(dir+"/extra.yml", nil, 0o600)
		},
		"open crds.sha256: no such file": func(dir string) error { return os.Remove(dir + "/" + manifestName) },
	} {
		g := NewWithT(t)
		dir := crdDir(t, strictSecretStore)
		g.Expect(tamper(dir)).To(Succeed())
		g.Expect(failureOfStart(t, dir)).
			To(And(ContainSubstring(dir), ContainSubstring(want), ContainSubstring("sha256sum *.yaml")))
	}
}

func TestFileThatIsNotCRDsIsFatal(t *testing.T) {
	t.Setenv(assetsVariable, t.TempDir())
	for content, want := range map[string]string{
		strictSecretStore + "---\n{apiVersion: v1, kind: Pod}": `crd.yaml: found a "Pod" of "v1"`,
		"# only a comment\n": "crd.yaml: the file holds no CRD",
		"kind: [":            "crd.yaml: error converting YAML",
	} {
		NewWithT(t).Expect(failureOfStart(t, crdDir(t, content))).To(ContainSubstring(want))
	}
}

func TestUnsetAssetsSkipButWrongOnesAreFatal(t *testing.T) {
	g := NewWithT(t)
	t.Setenv(assetsVariable, "")
	watched := spy.Run(t, func(t *spy.T) { start(t, nil) })
	g.Expect(watched.Skipped()).To(BeTrue())
	g.Expect(watched.Logged()).To(ContainSubstring("KUBEBUILDER_ASSETS is not set"))

	empty := t.TempDir()
	t.Setenv(assetsVariable, empty)
	g.Expect(failureOfStart(t)).
		To(And(ContainSubstring("KUBEBUILDER_ASSETS="+empty), ContainSubstring("etcd: no such file")))
}
