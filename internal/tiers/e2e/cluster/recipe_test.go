package cluster

import (
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config/configtest"
	"github.com/plextest/plextest/internal/fault"
)

func readKindConfig(t *testing.T, text string) (Recipe, error) {
	t.Helper()
	t.Setenv("PLEXTEST_E2E_CLUSTER_KIND_CONFIG", "kind.yaml")
	return ReadRecipe(configtest.Repository(t, "-- kind.yaml --\n"+text))
}

func TestRecipeNoticesAClusterWithoutANetworkPlugin(t *testing.T) {
	recipe, err := readKindConfig(t, "\ufeffkind: Cluster\r\nnetworking: {disableDefaultCNI: true}\r\n")
	if err != nil || !recipe.BringsOwnCNI {
		t.Errorf("got %+v, %v", recipe, err)
	}
}

func TestAWrongKindConfigIsAUsageError(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "want kind: Cluster",
		"kind: Pod":               "want kind: Cluster",
		"kind: Cluster\nnode: []": "line 2: field node not found",
	} {
		if _, err := readKindConfig(t, text); fault.KindOf(err) != fault.KindUsage || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
