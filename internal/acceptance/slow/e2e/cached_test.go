//go:build integration

package e2e

import (
	"os"
	"slices"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestChainsawAndPlaywrightPassesAreCached(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, ChainsawSuite("a", ChainsawTest("a", "true"))+
		ChainsawSuite("b", ChainsawTest("b", "test ! -e broken"))+`
-- plextest.yaml --
e2e: {cluster: {provider: none}, cache_results: true}
cache: {inputs: {tests/e2e/*: [], web: [expected.txt]}}
-- .gitignore --
test-results/
-- expected.txt --
good
-- web/playwright.config.js --
module.exports = {};
-- web/a.spec.js --
`+playwrightHeader+`test('reads', () => expect(require('fs').readFileSync('../expected.txt', 'utf8')).toBe('good\n'));
`)
	r.CommitAll()
	wantRun := func(code int, want ...string) Outcome {
		t.Helper()
		o, run := r.RunJSON("e2e", "--why")
		o.Exits(code)
		var ran []string
		for _, suite := range run.Tiers[0].Suites {
			if !suite.Cached {
				ran = append(ran, suite.Name)
			}
		}
		slices.Sort(ran)
		if !slices.Equal(ran, want) {
			t.Fatalf("%q ran, want %q:\n%s", ran, want, o.Output)
		}
		return o
	}
	wantRun(0, "tests/e2e/a", "tests/e2e/b", "web")
	r.Write("unrelated.txt", "")
	wantRun(0).Shows("3 passed")
	r.Write("tests/e2e/b/broken", "")
	r.Write("expected.txt", "bad\n")
	wantRun(1, "tests/e2e/b", "web").Shows("tests/e2e/b/broken", "expected.txt")
}

func TestAPassOnAnExistingClusterIsNeverCached(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("e2e/a_test.go", "TestA")+`
-- plextest.yaml --
e2e: {packages: [./e2e], cache_results: true, cluster: {provider: existing, kubeconfig: kubeconfig.yaml}}
-- kubeconfig.yaml --
current-context: dev
contexts: [{name: dev}]
-- ../bin/kubectl --
#!/bin/sh
`)
	// The test asks nothing of the cluster, so a kubectl that always succeeds can stand for it.
	r.Setenv("PATH=" + r.Path("../bin") + ":" + os.Getenv("PATH"))
	r.Run("e2e").Exits(0)
	o, run := r.RunJSON("e2e", "--why")
	o.Exits(0).Shows("existing cluster")
	if run.Tiers[0].Suites[0].Cached {
		t.Error("the pass came from the cache")
	}
}
