//go:build integration

package acceptance

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

const noCluster = "-- plextest.yaml --\ne2e: {cluster: {provider: none}}\n"

// chainsawTest is a test whose one step, on the document's line 7, runs a script.
func chainsawTest(name, script string) string {
	return fmt.Sprintf(`---
apiVersion: chainsaw.kyverno.io/v1alpha1
kind: Test
metadata: {name: %s}
spec:
  steps:
  - name: act
    try: [{script: {timeout: 5m, content: %q}}]
`, name, script)
}

func chainsawSuite(dir string, tests ...string) string {
	return "-- tests/e2e/" + dir + "/chainsaw-test.yaml --\n" + strings.Join(tests, "")
}

// wrapTool puts first on PATH a script in which $real is the real program.
func wrapTool(r *repo, name, body string) {
	r.t.Helper()
	program, err := exec.LookPath(name)
	must(r.t, err)
	r.write(".bin/"+name, "#!/bin/sh\nreal='"+program+"'\n"+body+"\n")
	r.setenv("PATH=" + r.path(".bin") + ":" + os.Getenv("PATH"))
}

func TestChainsawTestsAreRowsWithTheirFailingStep(t *testing.T) {
	t.Parallel()
	r := newRepo(t, noCluster+
		chainsawSuite("shop", chainsawTest("cart", "echo outer >>../ran"), chainsawTest("pays", "echo card declined; exit 3"))+
		chainsawSuite("shop/gift cards", chainsawTest("cart", "echo inner >>../../ran")+"  scenarios: [{}, {}]\n")+
		chainsawSuite("later", chainsawTest("later", "false")+"  skip: true\n")+
		chainsawSuite("tidy", chainsawTest("tidy", "true")+"    finally: [{script: {content: exit 4}}]\n")+
		"-- tests/e2e/reserved/.gitkeep --\n-- tests/e2e/chainsaw-config.yaml --\nowner: platform\n")
	o, run := r.runJSON("e2e", "--junit", "junit.xml", "--markdown", "report.md")
	o.exits(1).shows("chainsaw-config.yaml is not a Chainsaw Configuration")
	wantVerdicts(t, run, "cart=pass", "cart=pass", "pays=fail", "later=skip", "tidy=fail")
	if ran := r.read("tests/e2e/ran"); strings.Count(ran, "outer") != 1 || strings.Count(ran, "inner") != 2 {
		t.Errorf("the tests ran as %q, want the outer once and the inner once a scenario", ran)
	}

	pays := namedRow(t, run, "pays")
	if pays.File != "tests/e2e/shop/chainsaw-test.yaml" || pays.Line != 15 || pays.Reason != `step "act": script: exit status 3` ||
		!strings.Contains(pays.Output, "card declined") || pays.Log == "" || pays.Elapsed <= 0 {
		t.Errorf("the failure is %+v", pays)
	}
	if tidy := namedRow(t, run, "tidy"); !strings.Contains(tidy.Reason, "exit status 4") || tidy.Line != 7 {
		t.Errorf("the failure in finally is %+v", tidy)
	}
	if junit := r.read("junit.xml"); strings.Count(junit, "<failure") != 2 {
		t.Errorf("JUnit lacks a failure:\n%s", junit)
	}
	if report := r.read("report.md"); !strings.Contains(report, " of 120s ") {
		t.Errorf("the Markdown shows no time against the budget:\n%s", report)
	}
	_, run = r.runJSON("e2e", strings.TrimPrefix(pays.RerunCommand(), "plextest e2e "))
	wantVerdicts(t, run, "pays=fail")
}

func TestChainsawFailingWithACleanOrMissingReportIsRed(t *testing.T) {
	t.Parallel()
	r := newRepo(t, noCluster+chainsawSuite("a", chainsawTest("a", "true")))
	for body, reason := range map[string]string{
		`"$real" "$@"; exit 9`:                   "exit status 9, though its report shows no failure",
		`kill -KILL $$`:                          "signal: killed and wrote no report",
		`"$real" "$@" --report-name=lost.json`:   "exit status 0 and wrote no report",
		`"$real" "$@" --include-test-regex=none`: "without running it",
	} {
		wrapTool(r, "chainsaw", body)
		r.run("e2e", "--junit", "junit.xml").exits(1).shows(reason)
		if junit := r.read("junit.xml"); !strings.Contains(junit, "<failure") && !strings.Contains(junit, "<error") {
			t.Errorf("%s: JUnit is green:\n%s", body, junit)
		}
	}
}

func TestChainsawFilesThatDoNotLoadFailOnlyThemselves(t *testing.T) {
	t.Parallel()
	r := newRepo(t, noCluster+chainsawSuite("good", chainsawTest("good", "true"))+
		chainsawSuite("syntax", "kind: Test\nspec: a: b\n")+chainsawSuite("schema", chainsawTest("schema", "true")+"  stesp: []\n"))
	o, run := r.runJSON("e2e")
	o.exits(1).shows("tests/e2e/syntax/chainsaw-test.yaml:2", "stesp")
	wantVerdicts(t, run, "good=pass", "chainsaw-test.yaml=fail", "schema=fail")
}

func TestChainsawGetsItsConfigurationAndFlags(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- plextest.yaml --
e2e: {cluster: {provider: none}, chainsaw: {flags: [--selector, '!manual']}}
-- tests/e2e/chainsaw-config.yaml --
apiVersion: chainsaw.kyverno.io/v1alpha2
kind: Configuration
metadata: {name: settings}
spec:
  discovery: {excludeTestRegex: chainsaw/slow}
  error: {catch: [{script: {content: echo caught by the configuration}}]}
`+chainsawSuite("a", chainsawTest("fails", "false"), chainsawTest("slow", "false"), chainsawTest("by-hand, labels: {manual: x}", "false")))
	o, run := r.runJSON("e2e")
	o.exits(1).shows("caught by the configuration")
	wantVerdicts(t, run, "fails=fail", "by-hand=skip")
}

func TestChainsawTestsAreRetriedShardedAndRerun(t *testing.T) {
	t.Parallel()
	r := newRepo(t, noCluster+chainsawSuite("a", chainsawTest("alternates", "rm mark || ! touch mark"), chainsawTest("steady", "true")))
	r.run("e2e", "--shard", "1/2", "--json", "1.json")
	r.run("e2e", "--shard", "2/2", "--json", "2.json")
	_, run := r.runJSON("report", "1.json", "2.json")
	wantVerdicts(t, run, "alternates=fail", "steady=pass")

	must(t, os.Remove(r.path("tests/e2e/a/mark")))
	_, run = r.runJSON("e2e", "--failed", "--retries", "1")
	wantVerdicts(t, run, "alternates=flaky")
}

func TestSetupLingersForChainsawAndSeesNoClusterOfTheUsers(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- plextest.yaml --
e2e:
  cluster: {provider: none}
  env: {Colour: green}
  build: touch built
  setup:
    - test -e built && cat "$KUBECONFIG" >seen-by-setup
    - sleep 900 & echo $! >forward.pid
-- kubeconfig --
current-context: production
`+chainsawSuite("a", chainsawTest("a", `kill -0 "$(cat ../../../forward.pid)" && test "$Colour" = green && ! grep production "$KUBECONFIG"`)))
	r.setenv("KUBECONFIG=" + r.path("kubeconfig"))
	r.run("e2e").exits(0)
	awaitEndOf(r, "forward.pid")
	if seen := r.read("seen-by-setup"); strings.Contains(seen, "production") {
		t.Errorf("the set-up saw the user's kubeconfig:\n%s", seen)
	}

	r.setenv("PLEXTEST_E2E_SETUP=echo no chart; false")
	o, run := r.runJSON("e2e")
	o.exits(1).shows("e2e.setup.0 failed", "no chart")
	wantVerdicts(t, run, "a=not_run")
}

func TestChainsawIsEndedByCtrlCAndByTheTimeOut(t *testing.T) {
	t.Parallel()
	r := newRepo(t, noCluster+chainsawSuite("a", chainsawTest("hangs", "echo $$ >../pid; mv ../pid ../hang.pid; exec sleep 900")))
	p := r.start("e2e", "--junit", "junit.xml")
	p.awaitFile(r.path("tests/e2e/hang.pid"))
	p.signal(syscall.SIGINT)
	p.wait().exits(130)
	awaitEndOf(r, "tests/e2e/hang.pid")
	if junit := r.read("junit.xml"); !strings.Contains(junit, "<failure") {
		t.Errorf("JUnit has no failure:\n%s", junit)
	}
	r.setenv("PLEXTEST_E2E_TIMEOUT=200ms")
	r.run("e2e").exits(1).shows("timed out after 200ms")
}

func TestE2EChecksForEveryToolFirstAndListsWithoutThem(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "-- plextest.yaml --\ne2e: {build: '>built'}\n-- web/playwright.config.ts --\n"+
		chainsawSuite("a", chainsawTest("a", "true")+"  - try: [{wait: {}}]\n"))
	r.setenv("PATH=" + t.TempDir())
	r.run("e2e").exits(3).shows("chainsaw is not on PATH", "kubectl is not on PATH", "docker is not on PATH", "node is not on PATH").hides(">built")
	r.run("list", "e2e").exits(0).shows("e2e\ttests/e2e/a\ta\n", "e2e\tweb\t*\n")
}

func TestNoE2ESuitesIsExit5AndAMissingOneAnError(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "-- tests/e2e/reserved/README.md --\n")
	r.run("e2e").exits(5).shows("no Chainsaw test under tests/e2e")
	r.write("plextest.yaml", "e2e: {suites: [tests/e2e/reserved]}")
	r.run("e2e").exits(5)
	r.write("plextest.yaml", "e2e: {suites: [tests/e2e/reserved, tests/e2e/gone]}")
	r.run("e2e").exits(2).shows("plextest.yaml:1: e2e.suites.1: there is no folder tests/e2e/gone")
}
