package chainsaw

import (
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config/configtest"
	"github.com/plextest/plextest/internal/fault"
)

const configHeader = "\n-- tests/e2e/chainsaw-config.yaml --\nkind: Configuration\napiVersion: " + apiGroup

func TestSettingsComeFromEitherVersionOrFromFlags(t *testing.T) {
	for _, archive := range []string{
		configHeader + "v1alpha1\nspec: {parallel: 3, failFast: true, namespace: shared, excludeTestRegex: chainsaw/slow}",
		configHeader + "v1alpha2\nspec: {execution: {parallel: 3, failFast: true}, namespace: {name: shared}, " +
			"discovery: {excludeTestRegex: chainsaw/slow}}",
		"e2e: {chainsaw: {flags: [--parallel=3, --values, v.yaml, --fail-fast, --namespace, shared, " +
			"--include-test-regex, chainsaw/quick]}}" +
			configHeader + "v1alpha2\nspec: {execution: {parallel: 9}}",
	} {
		s, err := LoadSettings(configtest.Repository(t, archive))
		if err != nil {
			t.Fatal(err)
		}
		if s.Parallel != 3 || !s.FailFast || s.Namespace != "shared" || s.configFile == "" ||
			s.Selects(Test{Name: "slow"}) || !s.Selects(Test{Name: "quick"}) {
			t.Errorf("%s\ngives %+v", archive, s)
		}
	}
}

func TestAProjectsOwnManifestIsNotGivenToChainsaw(t *testing.T) {
	for _, text := range []string{"testDirs: [a]", "- a", "", "kind: Configuration\napiVersion: example.com/v1"} {
		s, err := LoadSettings(configtest.Repository(t, "-- tests/e2e/chainsaw-config.yaml --\n"+text))
		if err != nil || s.configFile != "" || s.Ignored != "tests/e2e/chainsaw-config.yaml" {
			t.Errorf("%q gives %+v, %v", text, s, err)
		}
	}
}

func TestWrongSettingsAreUsageErrors(t *testing.T) {
	for archive, want := range map[string]string{
		"e2e: {chainsaw: {config: c.yaml}}\n-- c.yaml --\nkind: Pod": "not a Chainsaw Configuration",
		"e2e: {chainsaw: {config: gone.yaml}}":                       "e2e.chainsaw.config: gone.yaml",
		"e2e: {chainsaw: {flags: [--parallel, many]}}":               "e2e.chainsaw.flags",
		"e2e: {chainsaw: {flags: ['--include-test-regex=(']}}":       "missing closing )",
		configHeader + "v1alpha2\nspec: &a {<<: *a}":                 "contains itself",
		configHeader + "v1alpha2\nspec: [":                           "chainsaw-config.yaml: yaml: line",
	} {
		_, err := LoadSettings(configtest.Repository(t, archive))
		if fault.KindOf(err) != fault.KindUsage || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %q", archive, err, want)
		}
	}
}
