//go:build integration

package acceptance

import (
	"strings"
	"testing"
)

const emptyPlaywrightConfig = "-- web/playwright.config.js --\nmodule.exports = {};\n"

func TestPlaywrightSerialGroupsAndRepeatsStayWhole(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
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
	_, run := r.runJSON("e2e", "--shard", "1/2", "--retries", "1")
	wantVerdicts(t, run, group...)
	_, run = r.runJSON("e2e", "is shut")
	wantVerdicts(t, run, group...)

	r.write("playwright.config.js", "module.exports = { repeatEach: 2, workers: 1 };\n")
	r.write("a.spec.js", playwrightHeader+"test('again', ({}, info) => expect(info.repeatEachIndex).toBe(0));\ntest('other', () => {});\n")
	_, run = r.runJSON("e2e", "a.spec.js › again")
	wantVerdicts(t, run, "a.spec.js › again=pass", "a.spec.js › again #2=fail")
}

func TestPlaywrightSetUpProjectsAreRetriedAndServeEveryShard(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- playwright.config.js --
module.exports = { workers: 1, projects: [
  { name: 'in', testMatch: 'in.js', teardown: 'out' }, { name: 'out', testMatch: 'out.js' }, { name: 'app', dependencies: ['in'] },
] };
-- in.js --
`+playwrightHeader+`test('signs in', ({}, info) => { expect(info.retry).toBe(1); require('fs').writeFileSync('session', ''); });
-- out.js --
`+playwrightHeader+`test('signs out', () => require('fs').unlinkSync('session'));
-- a.spec.js --
`+playwrightHeader+`test('a', () => {});
-- b.spec.js --
`+playwrightHeader+`test('b', () => {});
`)
	r.run("e2e", "--retries", "1", "--shard", "1/2", "--json", "1.json").exits(0)
	r.run("e2e", "--retries", "1", "--shard", "2/2", "--json", "2.json").exits(0)
	_, run := r.runJSON("report", "1.json", "2.json")
	wantVerdicts(t, run, "in.js › signs in [in]=flaky", "out.js › signs out [out]=pass", "a.spec.js › a [app]=pass", "b.spec.js › b [app]=pass")
}

func TestPlaywrightFindingNoSpecFailsBesideAPassingChainsawTest(t *testing.T) {
	t.Parallel()
	r := newRepo(t, noCluster+chainsawSuite("a", chainsawTest("a", "true"))+emptyPlaywrightConfig)
	r.run("e2e").exits(1).shows("No tests found")
}

func TestPlaywrightRunsTheSpecsThatTheBuildGenerates(t *testing.T) {
	t.Parallel()
	r := newRepo(t, emptyPlaywrightConfig+`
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
	_, run := r.runJSON("e2e", "--shard", "1/1")
	wantVerdicts(t, run, "made.spec.js › made=fail", "stale.spec.js › stale=skip")
}

func TestPlaywrightSpecsThatOnlyLeavesOutAreSkips(t *testing.T) {
	t.Parallel()
	r := newRepo(t, emptyPlaywrightConfig+"-- web/a.spec.js --\n"+playwrightHeader+"test.only('this', () => {});\ntest('that', () => {});\n")
	o, run := r.runJSON("e2e")
	o.exits(0).shows("left out by test.only")
	wantVerdicts(t, run, "a.spec.js › this=pass", "a.spec.js › that=skip")
}

func TestChainsawBlamesABrokenNestedSuiteAndNotItsParent(t *testing.T) {
	t.Parallel()
	r := newRepo(t, noCluster+chainsawSuite("vendor", chainsawTest("outer", "test -d inner"))+
		chainsawSuite("vendor/inner", chainsawTest("inner", "true")+"  misspelt: 1\n"))
	_, run := r.runJSON("e2e")
	wantVerdicts(t, run, "outer=pass", "inner=fail")
}

func TestChainsawTestIDsAreThoseOfOneChainsawProcess(t *testing.T) {
	t.Parallel()
	recordID := func(name string) string {
		return strings.Replace(chainsawTest(name, `echo $ID >>"$IDS/`+name+`"`), "timeout: 5m", `env: [{name: ID, value: "(to_string($test.id))"}]`, 1)
	}
	r := newRepo(t, noCluster+"-- ids/.keep --\n"+chainsawSuite("a", recordID("one"), recordID("two"))+
		chainsawSuite("a/z", recordID("four"))+chainsawSuite("a-b", recordID("three")))
	r.setenv("IDS=" + r.path("ids"))
	r.run("e2e").exits(0)
	r.tool("chainsaw", "test", "--no-cluster", "tests/e2e").exits(0)
	for name, want := range map[string]string{"one": "1\n1\n", "two": "2\n2\n", "three": "3\n3\n", "four": "4\n4\n"} {
		if got := r.read("ids/" + name); got != want {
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
	r := newRepo(t, noCluster+chainsawSuite("a", chainsawTest("a", "false"))+"-- tests/e2e"+configuration+"-- tests/e2e/a"+configuration)
	r.run("e2e").exits(1).shows("caught by the configuration", "tests/e2e/a/.chainsaw.yaml is not used").hides("tests/e2e/.chainsaw.yaml is not used")
}

func TestAnExpectedFailureMustHaveStarted(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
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
	o, run := r.runJSON("script")
	o.exits(1).shows("interpreter did not start")
	wantVerdicts(t, run, "split_xfail_test.sh=fail", "variable_xfail_test.sh=fail", "option_xfail_test.sh=fail", "ran_xfail_test.sh=pass")
}
