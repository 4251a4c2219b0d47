package cluster

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config/configtest"
	"github.com/plextest/plextest/internal/fault"
)

const kubeconfigs = `
-- two.yaml --
current-context: prod
contexts: [{name: prod}, {name: kind-dev}]
-- undecided.yaml --
contexts: [{name: prod}]
`

func TestOpenExistingSelectsTheContextInAFileOfItsOwn(t *testing.T) {
	for settings, want := range map[string]string{
		"kubeconfig: two.yaml":                    "prod",
		"kubeconfig: two.yaml, context: kind-dev": "kind-dev",
		"context: kind-dev":                       "kind-dev",
	} {
		c := configtest.Repository(t, "e2e: {cluster: {provider: existing, "+settings+"}}"+kubeconfigs)
		t.Setenv("KUBECONFIG", c.Abs("two.yaml"))
		existing, err := OpenExisting(c, t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		files := filepath.SplitList(existing.Kubeconfig)
		first, _ := os.ReadFile(files[0])
		if len(files) != 2 || files[1] != c.Abs("two.yaml") ||
			!strings.Contains(string(first), "current-context: "+want+"\n") {
			t.Errorf("%s gives %q, starting with\n%s", settings, files, first)
		}
	}
}

func TestOpenExistingExplainsWhatItCannotFind(t *testing.T) {
	for settings, want := range map[string]string{
		"kubeconfig: two.yaml, context: kind-dve": `usage: did you mean "kind-dev"?`,
		"kubeconfig: undecided.yaml":              `usage: set e2e.cluster.context to one of ["prod"]`,
		"kubeconfig: gone.yaml":                   "environment: cannot read the kubeconfig",
	} {
		kind, text, _ := strings.Cut(want, ": ")
		c := configtest.Repository(t, "e2e: {cluster: {provider: existing, "+settings+"}}"+kubeconfigs)
		_, err := OpenExisting(c, t.TempDir())
		if fault.KindOf(err) != fault.Kind(kind) || !strings.Contains(err.Error(), text) {
			t.Errorf("%s gives %v, want %s", settings, err, want)
		}
	}
}
