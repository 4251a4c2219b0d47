package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/spf13/pflag"

	"github.com/plextest/plextest/configs"
	"github.com/plextest/plextest/internal/fault"
)

// clearVariables clears the variables that a surrounding plextest run may have been given.
func clearVariables(t testing.TB) {
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "PLEXTEST_") {
			t.Setenv(name, "")
		}
	}
}

// rootWith returns a repository whose config file holds text.
func rootWith(t *testing.T, text string) string {
	t.Helper()
	clearVariables(t)
	root := t.TempDir()
	if err := os.WriteFile(filepath.Join(root, FileName), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return root
}

func loadText(t *testing.T, text string) (*Config, error) {
	t.Helper()
	return Load(Sources{Cwd: rootWith(t, text), Rules: RealRules})
}

func mustLoadText(t *testing.T, text string) *Config {
	t.Helper()
	c, err := loadText(t, text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantUsageFault(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || fault.KindOf(err) != fault.KindUsage {
		t.Errorf("got %v (kind %q)\nwant a usage fault with: %s", err, fault.KindOf(err), want)
	}
}

var settingsOnly = cmp.Options{
	cmpopts.IgnoreFields(Config{}, "Root", "File"), cmpopts.IgnoreUnexported(Config{}), cmpopts.EquateEmpty(),
}

func TestDefaultsAreTheContract(t *testing.T) {
	c := mustLoadText(t, "")
	got := []any{
		c.Unit.Budget, c.Integration.Tags, c.Integration.Serial, c.Integration.Budget,
		c.Script.Dir, c.Script.Timeout, c.Script.Budget.Test, c.E2E.Dir, c.E2E.Cluster.Provider, c.E2E.Budget.Test,
		c.Docker, c.Preclean.Labels, c.Preclean.Scope, len(c.Images),
	}
	want := []any{
		Budget{time.Minute, time.Second}, []string{"integration"}, true,
		IntegrationBudget{Budget{Suite: 3 * time.Minute}, time.Minute, 90 * time.Second},
		"scripts", 10 * time.Minute, time.Minute, "tests/e2e", "kind", 2 * time.Minute,
		Docker{}, []string{"org.testcontainers=true"}, "labels", 0,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestCopyOfTheDefaultFileChangesNothing(t *testing.T) {
	if diff := cmp.Diff(mustLoadText(t, ""), mustLoadText(t, string(configs.Default)), settingsOnly); diff != "" {
		t.Error(diff)
	}
}

func TestFlagsBeatVariablesWhichBeatTheFile(t *testing.T) {
	for _, test := range []struct {
		file, variable string
		args           []string
		want           int
		origin         string
	}{
		{want: 0, origin: "default"},
		{file: "\njobs: 2", want: 2, origin: "plextest.yaml:2"},
		{file: "jobs: 2", variable: "3", want: 3, origin: "PLEXTEST_JOBS"},
		{file: "jobs: 2", variable: "3", args: []string{"--jobs=4"}, want: 4, origin: "--jobs"},
		{file: "jobs: 2", variable: "3", args: []string{"--jobs=0"}, want: 0, origin: "--jobs"},
	} {
		root := rootWith(t, test.file)
		t.Setenv("PLEXTEST_JOBS", test.variable)
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		flags.Int("jobs", 0, "")
		BindFlag(flags, "jobs", "jobs")
		if err := flags.Parse(test.args); err != nil {
			t.Fatal(err)
		}
		c, err := Load(Sources{Cwd: root, Flags: flags})
		if err != nil {
			t.Fatal(err)
		}
		if c.Jobs != test.want || c.Origin("jobs").String() != test.origin {
			t.Errorf("%+v: got %d from %s", test, c.Jobs, c.Origin("jobs"))
		}
	}
}

func TestVariablesSetEveryKindOfKey(t *testing.T) {
	root := rootWith(t, "unit: {budget: {suite: 5s}}")
	for name, value := range map[string]string{
		"PLEXTEST_UNIT_BUDGET_TEST":              "2s",
		"PLEXTEST_INTEGRATION_TAGS":              "a, b",
		"PLEXTEST_UNIT_FLAGS":                    `["-tags=x,y"]`,
		"PLEXTEST_UNIT_ENV":                      "{MixedCase: 1}",
		"PLEXTEST_CHECK_RULES_WHITE_BOX_ENABLED": "true",
		"PLEXTEST_VERSION":                       "v1.2.3",
	} {
		t.Setenv(name, value)
	}
	c, err := Load(Sources{Cwd: root, Rules: RealRules})
	if err != nil {
		t.Fatal(err)
	}
	got := []any{c.Unit.Budget, c.Integration.Tags, c.Unit.Flags, c.Unit.Env, c.Check.Rules["white-box"].Enabled}
	want := []any{
		Budget{5 * time.Second, 2 * time.Second},
		[]string{"a", "b"},
		[]string{"-tags=x,y"},
		map[string]string{"MixedCase": "1"},
		true,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestWrongVariableIsNamed(t *testing.T) {
	root := rootWith(t, "")
	t.Setenv("PLEXTEST_UNIT_TIMEOUT", "30")
	_, err := Load(Sources{Cwd: root})
	wantUsageFault(t, err, "PLEXTEST_UNIT_TIMEOUT: unit.timeout: 30 has no unit")
}

func TestListFromAVariableForgetsTheFilesLines(t *testing.T) {
	root := rootWith(t, "e2e:\n  suites: [a]")
	t.Setenv("PLEXTEST_E2E_SUITES", "b")
	c, err := Load(Sources{Cwd: root})
	if err != nil {
		t.Fatal(err)
	}
	if line := c.Origin("e2e.suites.0").Line; line != 0 {
		t.Errorf("an item from a variable has the line %d", line)
	}
	if line := mustLoadText(t, "e2e:\n  suites: [a]").Origin("e2e.suites.0").Line; line != 2 {
		t.Errorf("an item from the file has the line %d, want 2", line)
	}
}

func TestPathsAreRelativeToWhereTheyWereWritten(t *testing.T) {
	root := rootWith(t, "junit: out/junit.xml\ngo_json: '-'")
	below := filepath.Join(root, "below")
	t.Setenv("PLEXTEST_JSON", "result.json")
	c, err := Load(Sources{Cwd: below})
	if err != nil {
		t.Fatal(err)
	}
	want := []Path{Path(filepath.Join(root, "out", "junit.xml")), Path(filepath.Join(below, "result.json")), "-"}
	if diff := cmp.Diff(want, []Path{c.JUnit, c.JSON, c.GoJSON}); diff != "" {
		t.Error(diff)
	}
	wantOrigin := filepath.Join("..", FileName) + ":1"
	if got := c.Origin("junit").String(); got != wantOrigin {
		t.Errorf("origin %s, want %s", got, wantOrigin)
	}
}

func TestNamedFileSetsTheRoot(t *testing.T) {
	root := rootWith(t, "jobs: 7")
	c, err := Load(Sources{Cwd: t.TempDir(), File: filepath.Join(root, FileName)})
	if err != nil || c.Root != root || c.Jobs != 7 {
		t.Errorf("got %+v, %v", c, err)
	}
	_, err = Load(Sources{Cwd: root, File: "absent.yaml"})
	wantUsageFault(t, err, "absent.yaml")
	_, err = Defaults(Sources{Cwd: root, File: "absent/plextest.yaml"})
	wantUsageFault(t, err, "there is no folder")
}

func TestDefaultsDoesNotReadTheFile(t *testing.T) {
	root := rootWith(t, "jobs: [")
	if c, err := Defaults(Sources{Cwd: root}); err != nil || c.File != filepath.Join(root, FileName) {
		t.Errorf("got %+v, %v", c, err)
	}
}
