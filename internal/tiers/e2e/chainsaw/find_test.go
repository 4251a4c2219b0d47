package chainsaw

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/plextest/plextest/internal/config/configtest"
	"github.com/plextest/plextest/internal/fault"
)

const tree = `
-- tests/e2e/a/chainsaw-test.yaml --
{kind: Test, metadata: {name: one}}
---
{kind: Test, metadata: {name: two}}
-- tests/e2e/a/01-unused.yaml --
-- tests/e2e/context/.gitkeep --
-- tests/e2e/context/README.md --
-- tests/e2e/context/nested/chainsaw-test.yml --
{kind: Test, metadata: {name: one}}
-- tests/e2e/placeholder/.gitkeep --
-- tests/e2e/Step_Files/01-pod.yaml --
-- tests/e2e/.hidden/01-x.yaml --
-- tests/e2e/project/plextest.yaml --
-- tests/e2e/project/testdata/01-x.yaml --
-- tests/e2e/vendor/01-x.yaml --
-- deploy/01-namespace.yaml --
`

func testNames(t *testing.T, suites []Suite, err error) (names []string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	for _, suite := range suites {
		for _, test := range suite.Tests {
			names = append(names, fullName(test))
		}
	}
	return names
}

func TestConfiguredFindsWhatChainsawWould(t *testing.T) {
	suites, err := Configured(configtest.Repository(t, tree))
	want := []string{
		"tests/e2e/.hidden[.hidden]", "tests/e2e/Step_Files[step-files]", "tests/e2e/a[one]", "tests/e2e/a[two]",
		"tests/e2e/context/nested[one]", "tests/e2e/project/testdata[testdata]", "tests/e2e/vendor[vendor]",
	}
	if diff := cmp.Diff(want, testNames(t, suites, err)); diff != "" {
		t.Error(diff)
	}
}

func TestConfiguredSelectsEachListedSuiteOnce(t *testing.T) {
	const settings = "e2e: {suites: [tests/e2e/context, tests/e2e/placeholder, tests/e2e/context/nested/]}"
	suites, err := Configured(configtest.Repository(t, settings+tree))
	if diff := cmp.Diff([]string{"tests/e2e/context/nested[one]"}, testNames(t, suites, err)); diff != "" {
		t.Error(diff)
	}
}

func TestConfiguredRefusesAMissingDirectory(t *testing.T) {
	_, err := Configured(configtest.Repository(t, "e2e: {suites: [tests/e2e/gone]}"+tree))
	if fault.KindOf(err) != fault.KindUsage || !strings.Contains(err.Error(), "there is no folder tests/e2e/gone") {
		t.Errorf("got %v", err)
	}
}

func TestTheTestFileCanBeRenamed(t *testing.T) {
	suites, err := Configured(configtest.Repository(t, `e2e: {chainsaw: {flags: [--skip-delete, --test-file, case]}}
-- tests/e2e/a/case.yaml --
{kind: Test, metadata: {name: renamed}}
-- tests/e2e/b/chainsaw-test.yaml --
{kind: Test, metadata: {name: usual}}
`))
	if diff := cmp.Diff([]string{"tests/e2e/a[renamed]"}, testNames(t, suites, err)); diff != "" {
		t.Error(diff)
	}
}

func TestInRepositoryAddsTestFilesElsewhere(t *testing.T) {
	const test = "{kind: Test, metadata: {name: t}}\n"
	suites, err := InRepository(t.Context(), configtest.Repository(t, `e2e: {suites: [tests/e2e/a]}
-- .gitignore --
generated
-- deploy/01-namespace.yaml --
-- tests/e2e/a/01-pod.yaml --
-- tests/e2e/generated/01-pod.yaml --
-- tests/e2e/vendor/01-pod.yaml --
-- tests/chaos/chainsaw-test.yaml --
`+test+"-- vendor/library/chainsaw-test.yaml --\n"+test))
	want := []string{"tests/chaos[t]", "tests/e2e/a[a]", "tests/e2e/vendor[vendor]"}
	if diff := cmp.Diff(want, testNames(t, suites, err)); diff != "" {
		t.Error(diff)
	}
}

func TestConfiguredHonoursAProjectsListOfDirectories(t *testing.T) {
	const manifest = "-- tests/e2e/chainsaw-config.yaml --\n"
	for _, list := range []string{
		"testDirs: [context, placeholder]\nexclude: [a]",
		"- tests/e2e/context",
		"kind: Suites\nspec: {directories: [./tests/e2e/context/]}",
	} {
		suites, err := Configured(configtest.Repository(t, tree+manifest+list))
		if diff := cmp.Diff([]string{"tests/e2e/context/nested[one]"}, testNames(t, suites, err)); diff != "" {
			t.Errorf("%s\n%s", list, diff)
		}
	}
	suites, err := Configured(configtest.Repository(t, "e2e: {suites: [tests/e2e/vendor]}"+tree+manifest+"testDirs: [a]"))
	if diff := cmp.Diff([]string{"tests/e2e/vendor[vendor]"}, testNames(t, suites, err)); diff != "" {
		t.Error(diff)
	}
	_, err = Configured(configtest.Repository(t, tree+manifest+"testDirs:\n- a\n- gone"))
	if fault.KindOf(err) != fault.KindUsage ||
		!strings.Contains(err.Error(), "chainsaw-config.yaml:3: there is no folder gone") {
		t.Errorf("got %v", err)
	}
}
