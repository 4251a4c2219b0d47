package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/fault"
)

func loadTierConfig(t *testing.T, text string, dirs ...string) (*Config, error) {
	t.Helper()
	root := t.TempDir()
	for _, dir := range dirs {
		if err := os.MkdirAll(filepath.Join(root, dir), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(root, FileName), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Load(Sources{Cwd: root})
}

func TestScriptAndE2EKeysAreRefusedWithACure(t *testing.T) {
	for text, want := range map[string]string{
		`script: {dir: ""}`:                               "script.dir: is empty",
		`script: {env: {"A=B": c}}`:                       "write NAME: value",
		`e2e: {dir: .}`:                                   "name a folder below the repository's root",
		`e2e: {suites: [a, ..]}`:                          "e2e.suites.1: Chainsaw would take any folder",
		`e2e: {setup: [" "]}`:                             "e2e.setup.0: is empty",
		`e2e: {artifacts: ""}`:                            "e2e.artifacts: is empty",
		`e2e: {env: {KUBECONFIG: x}}`:                     "set e2e.cluster.provider to existing",
		`e2e: {cluster: {provider: existing}}`:            "name e2e.cluster.kubeconfig or e2e.cluster.context",
		`e2e: {cluster: {context: prod}}`:                 "e2e.cluster.context: is read only for a cluster of your own",
		`e2e: {cluster: {ready_timeout: 0s}}`:             "must be more than 0s",
		`e2e: {chainsaw: {flags: [--report-format=XML]}}`: "use its --junit or --json",
		`e2e: {playwright: {flags: [--shard, 1/2]}}`:      "use plextest's --shard",
	} {
		_, err := loadTierConfig(t, text)
		placed := err != nil && strings.Contains(err.Error(), FileName+":1")
		if !placed || fault.KindOf(err) != fault.KindUsage || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a usage error at line 1 with %q", text, err, want)
		}
	}
}

func TestOnlyTheDefaultTierDirMayBeMissing(t *testing.T) {
	c, err := loadTierConfig(t, "script: {dir: scripts}\ne2e: {dir: tests/e3e}")
	if err != nil {
		t.Fatal(err)
	}
	if dir, err := c.ScriptDir(); dir != "" || err != nil {
		t.Errorf("ScriptDir() = %q, %v; want an absent tier", dir, err)
	}
	if _, err := c.E2EDir(); fault.KindOf(err) != fault.KindUsage || !strings.Contains(err.Error(), FileName+":2") {
		t.Errorf("E2EDir() gives %v, want a usage error at line 2", err)
	}
}

func TestListedSuiteWithoutItsParentGetsAHint(t *testing.T) {
	c, err := loadTierConfig(t, "e2e: {suites: [login]}", "tests/e2e/login")
	if err != nil {
		t.Fatal(err)
	}
	_, err = c.E2ESuiteDirs()
	wantUsageFault(t, err, `did you mean "tests/e2e/login"?`)
}
