//go:build integration

package e2e

import (
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

const emptyPlaywrightConfig = "-- web/playwright.config.js --\nmodule.exports = {};\n"

func TestPlaywrightSerialGroupsAndRepeatsStayWhole(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- playwright.config.js --
module.exports = { fullyParallel: true, workers: 1 };
-- a.spec.js --
`+playwrightHeader+`test.describe.serial('door', () => {
  let open = false;
  test('opens', () => { open = true; });
  test('is shut', () => expect(open).toBe(false));
});
test.describe(() => { test('apart', () => {}); });
`)
	group := []string{"a.spec.js › door › opens=pass", "a.spec.js › door › is shut=fail"}
	_, run := r.RunJSON("e2e", "--shard", "1/2", "--retries", "1")
	WantVerdicts(t, run, group...)
	_, run = r.RunJSON("e2e", "is shut")
	WantVerdicts(t, run, group...)

	r.Write("playwright.config.js", "module.exports = { repeatEach: 2, workers: 1 };\n")
	r.Write("a.spec.js",
		playwrightHeader+"test('again', ({}, info) => expect(info.repeatEachIndex).toBe(0));\ntest('other', () => {});\n")
	_, run = r.RunJSON("e2e", "a.spec.js › again")
	WantVerdicts(t, run, "a.spec.js › again=pass", "a.spec.js › again #2=fail")
}

func TestPlaywrightSetUpProjectsAreRetriedAndServeEveryShard(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- playwright.config.js --
module.exports = { workers: 1, projects: [
  { name: 'in', testMatch: 'in.js', teardown: 'out' },
  { name: 'out', testMatch: 'out.js' },
  { name: 'app', dependencies: ['in'] },
] };
-- in.js --
`+playwrightHeader+
		`test('signs in', ({}, info) => { expect(info.retry).toBe(1); require('fs').writeFileSync('session', ''); });
-- out.js --
`+playwrightHeader+`test('signs out', () => require('fs').unlinkSync('session'));
-- a.spec.js --
`+playwrightHeader+`test('a', () => {});
-- b.spec.js --
`+playwrightHeader+`test('b', () => {});
`)
	r.Run("e2e", "--retries", "1", "--shard", "1/2", "--json", "1.json").Exits(0)
	r.Run("e2e", "--retries", "1", "--shard", "2/2", "--json", "2.json").Exits(0)
	_, run := r.RunJSON("report", "1.json", "2.json")
	WantVerdicts(t, run, "in.js › signs in [in]=flaky", "out.js › signs out [out]=pass",
		"a.spec.js › a [app]=pass", "b.spec.js › b [app]=pass")
}

func TestPlaywrightFindingNoSpecFailsBesideAPassingChainsawTest(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, noCluster+ChainsawSuite("a", ChainsawTest("a", "true"))+emptyPlaywrightConfig)
	r.Run("e2e").Exits(1).Shows("No tests found")
}

func TestPlaywrightRunsTheSpecsThatTheBuildGenerates(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, emptyPlaywrightConfig+`
-- plextest.yaml --
e2e:
  cluster: {provider: none}
  build: rm web/stale.spec.js; cp web/source.txt web/made.spec.js
  setup: ['echo TITLE=made >>"$PLEXTEST_ENV_FILE"']
-- web/stale.spec.js --
`+playwrightHeader+`test('stale', () => {});
-- web/source.txt --
`+playwrightHeader+`test(process.env.TITLE, () => expect(1).toBe(0));
`)
	_, run := r.RunJSON("e2e", "--shard", "1/1")
	WantVerdicts(t, run, "made.spec.js › made=fail", "stale.spec.js › stale=skip")
}

func TestPlaywrightSpecsThatOnlyLeavesOutAreSkips(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, emptyPlaywrightConfig+"-- web/a.spec.js --\n"+playwrightHeader+
		"test.only('this', () => {});\ntest('that', () => {});\n")
	o, run := r.RunJSON("e2e")
	o.Exits(0).Shows("left out by test.only")
	WantVerdicts(t, run, "a.spec.js › this=pass", "a.spec.js › that=skip")
}

func TestChainsawBlamesABrokenNestedSuiteAndNotItsParent(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, noCluster+ChainsawSuite("vendor", ChainsawTest("outer", "test -d inner"))+
		ChainsawSuite("vendor/inner", ChainsawTest("inner", "true")+"  misspelt: 1\n"))
	_, run := r.RunJSON("e2e")
	WantVerdicts(t, run, "outer=pass", "inner=fail")
}

func TestChainsawTestIDsAreThoseOfOneChainsawProcess(t *testing.T) {
	t.Parallel()
	recordID := func(name string) string {
		return strings.Replace(ChainsawTest(name, `echo $ID >>"$IDS/`+name+`"`), "timeout: 5m",
			`env: [{name: ID, value: "(to_string($test.id))"}]`, 1)
	}
	r := NewRepo(t, noCluster+"-- ids/.keep --\n"+ChainsawSuite("a", recordID("one"), recordID("two"))+
		ChainsawSuite("a/z", recordID("four"))+ChainsawSuite("a-b", recordID("three")))
	r.Setenv("IDS=" + r.Path("ids"))
	r.Run("e2e").Exits(0)
	r.Tool("chainsaw", "test", "--no-cluster", "tests/e2e").Exits(0)
	for name, want := range map[string]string{"one": "1\n1\n", "two": "2\n2\n", "three": "3\n3\n", "four": "4\n4\n"} {
		if got := r.Read("ids/" + name); got != want {
			t.Errorf("plextest and Chainsaw gave %s the IDs %q", name, got)
		}
	}
}

func TestChainsawsDefaultConfigurationIsUsedOrNamed(t *testing.T) {
	t.Parallel()
	const configuration = `/.chainsaw.yaml --
apiVersion: chainsaw.kyverno.io/v1alpha2
kind: Configuration
metadata: {name: settings}
spec: {error: {catch: [{script: {content: echo caught by the configuration}}]}}
`
	r := NewRepo(t,
		noCluster+ChainsawSuite("a", ChainsawTest("a", "false"))+"-- tests/e2e"+configuration+"-- tests/e2e/a"+configuration)
	r.Run("e2e").Exits(1).Shows("caught by the configuration", "tests/e2e/a/.chainsaw.yaml is not used").
		Hides("tests/e2e/.chainsaw.yaml is not used")
}

func TestAnExpectedFailureMustHaveStarted(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- scripts/split_xfail_test.sh --
#!/usr/bin/env -S absent-shell -u
-- scripts/variable_xfail_test.sh --
#!/usr/bin/env -S LANG=C absent-shell
-- scripts/option_xfail_test.sh --
#!/usr/bin/env --absent-option sh
-- scripts/ran_xfail_test.sh --
#!/usr/bin/env -S sh -e
absent-program
`)
	o, run := r.RunJSON("script")
	o.Exits(1).Shows("interpreter did not start")
	WantVerdicts(t, run, "split_xfail_test.sh=fail", "variable_xfail_test.sh=fail", "option_xfail_test.sh=fail",
		"ran_xfail_test.sh=pass")
}
