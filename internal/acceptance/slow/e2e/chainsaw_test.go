//go:build integration

package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

const noCluster = "-- plextest.yaml --\ne2e: {cluster: {provider: none}}\n"

func TestChainsawTestsAreRowsWithTheirFailingStep(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, noCluster+
		ChainsawSuite("shop", ChainsawTest("cart", "echo outer >>../ran"),
			ChainsawTest("pays", "echo card declined; exit 3"))+
		ChainsawSuite("shop/gift cards", ChainsawTest("cart", "echo inner >>../../ran")+"  scenarios: [{}, {}]\n")+
		ChainsawSuite("later", ChainsawTest("later", "false")+"  skip: true\n")+
		ChainsawSuite("tidy", ChainsawTest("tidy", "true")+"    finally: [{script: {content: exit 4}}]\n")+
		"-- tests/e2e/reserved/.gitkeep --\n-- tests/e2e/chainsaw-config.yaml --\nowner: platform\n")
	o, run := r.RunJSON("e2e", "--junit", "junit.xml", "--markdown", "report.md")
	o.Exits(1).Shows("chainsaw-config.yaml is not a Chainsaw Configuration")
	WantVerdicts(t, run, "cart=pass", "cart=pass", "pays=fail", "later=skip", "tidy=fail")
	if ran := r.Read("tests/e2e/ran"); strings.Count(ran, "outer") != 1 || strings.Count(ran, "inner") != 2 {
		t.Errorf("the tests ran as %q, want the outer once and the inner once a scenario", ran)
	}

	pays := NamedRow(t, run, "pays")
	if pays.File != "tests/e2e/shop/chainsaw-test.yaml" || pays.Line != 15 ||
		pays.Reason != `step "act": script: exit status 3` ||
		!strings.Contains(pays.Output, "card declined") || pays.Log == "" || pays.Elapsed <= 0 {
		t.Errorf("the failure is %+v", pays)
	}
	if tidy := NamedRow(t, run, "tidy"); !strings.Contains(tidy.Reason, "exit status 4") || tidy.Line != 7 {
		t.Errorf("the failure in finally is %+v", tidy)
	}
	if junit := r.Read("junit.xml"); strings.Count(junit, "<failure") != 2 {
		t.Errorf("JUnit lacks a failure:\n%s", junit)
	}
	if report := r.Read("report.md"); !strings.Contains(report, " of 120s ") {
		t.Errorf("the Markdown shows no time against the budget:\n%s", report)
	}
	_, run = r.RunJSON("e2e", strings.TrimPrefix(pays.RerunCommand(), "plextest e2e "))
	WantVerdicts(t, run, "pays=fail")
}

func TestChainsawFailingWithACleanOrMissingReportIsRed(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, noCluster+ChainsawSuite("a", ChainsawTest("a", "true")))
	for body, reason := range map[string]string{
		`"$real" "$@"; exit 9`:                   "exit status 9, though its report shows no failure",
		`kill -KILL $$`:                          "signal: killed and wrote no report",
		`"$real" "$@" --report-name=lost.json`:   "exit status 0 and wrote no report",
		`"$real" "$@" --include-test-regex=none`: "without running it",
	} {
		WrapTool(r, "chainsaw", body)
		r.Run("e2e", "--junit", "junit.xml").Exits(1).Shows(reason)
		if junit := r.Read("junit.xml"); !strings.Contains(junit, "<failure") && !strings.Contains(junit, "<error") {
			t.Errorf("%s: JUnit is green:\n%s", body, junit)
		}
	}
}

func TestChainsawFilesThatDoNotLoadFailOnlyThemselves(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, noCluster+ChainsawSuite("good", ChainsawTest("good", "true"))+
		ChainsawSuite("syntax", "kind: Test\nspec: a: b\n")+
		ChainsawSuite("schema", ChainsawTest("schema", "true")+"  stesp: []\n"))
	o, run := r.RunJSON("e2e")
	o.Exits(1).Shows("tests/e2e/syntax/chainsaw-test.yaml:2", "stesp")
	WantVerdicts(t, run, "good=pass", "chainsaw-test.yaml=fail", "schema=fail")
}

func TestChainsawGetsItsConfigurationAndFlags(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
e2e: {cluster: {provider: none}, chainsaw: {flags: [--selector, '!manual']}}
-- tests/e2e/chainsaw-config.yaml --
apiVersion: chainsaw.kyverno.io/v1alpha2
kind: Configuration
metadata: {name: settings}
spec:
  discovery: {excludeTestRegex: chainsaw/slow}
  error: {catch: [{script: {content: echo caught by the configuration}}]}
`+ChainsawSuite("a", ChainsawTest("fails", "false"), ChainsawTest("slow", "false"),
		ChainsawTest("by-hand, labels: {manual: x}", "false")))
	o, run := r.RunJSON("e2e")
	o.Exits(1).Shows("caught by the configuration")
	WantVerdicts(t, run, "fails=fail", "by-hand=skip")
}

func TestChainsawTestsAreRetriedShardedAndRerun(t *testing.T) {
	t.Parallel()
	r := NewRepo(t,
		noCluster+ChainsawSuite("a", ChainsawTest("alternates", "rm mark || ! touch mark"), ChainsawTest("steady", "true")))
	r.Run("e2e", "--shard", "1/2", "--json", "1.json")
	r.Run("e2e", "--shard", "2/2", "--json", "2.json")
	_, run := r.RunJSON("report", "1.json", "2.json")
	WantVerdicts(t, run, "alternates=fail", "steady=pass")

	Must(t, os.Remove(r.Path("tests/e2e/a/mark")))
	_, run = r.RunJSON("e2e", "--failed", "--retries", "1")
	WantVerdicts(t, run, "alternates=flaky")
}

func TestSetupLingersForChainsawAndSeesNoClusterOfTheUsers(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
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
`+ChainsawSuite("a",
		ChainsawTest("a",
			`kill -0 "$(cat ../../../forward.pid)" && test "$Colour" = green && ! grep production "$KUBECONFIG"`)))
	r.Setenv("KUBECONFIG=" + r.Path("kubeconfig"))
	r.Run("e2e").Exits(0)
	AwaitEndOf(r, "forward.pid")
	if seen := r.Read("seen-by-setup"); strings.Contains(seen, "production") {
		t.Errorf("the set-up saw the user's kubeconfig:\n%s", seen)
	}

	r.Setenv("PLEXTEST_E2E_SETUP=echo no chart; false")
	o, run := r.RunJSON("e2e")
	o.Exits(1).Shows("e2e.setup.0 failed", "no chart")
	WantVerdicts(t, run, "a=not_run")
}

func TestChainsawIsEndedByCtrlCAndByTheTimeOut(t *testing.T) {
	t.Parallel()
	r := NewRepo(t,
		noCluster+ChainsawSuite("a", ChainsawTest("hangs", "echo $$ >../pid; mv ../pid ../hang.pid; exec sleep 900")))
	p := r.Start("e2e", "--junit", "junit.xml")
	p.AwaitFile(r.Path("tests/e2e/hang.pid"))
	p.Signal(syscall.SIGINT)
	p.Wait().Exits(130)
	AwaitEndOf(r, "tests/e2e/hang.pid")
	if junit := r.Read("junit.xml"); !strings.Contains(junit, "<failure") {
		t.Errorf("JUnit has no failure:\n%s", junit)
	}
	r.Setenv("PLEXTEST_E2E_TIMEOUT=200ms")
	r.Run("e2e").Exits(1).Shows("timed out after 200ms")
}

func TestE2EChecksForEveryToolFirstAndListsWithoutThem(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- plextest.yaml --\ne2e: {build: '>built'}\n-- web/playwright.config.ts --\n"+
		ChainsawSuite("a", ChainsawTest("a", "true")+"  - try: [{wait: {}}]\n"))
	r.Setenv("PATH=" + t.TempDir())
	r.Run("e2e").Exits(3).Shows("chainsaw is not on PATH", "kubectl is not on PATH", "docker is not on PATH",
		"node is not on PATH").Hides(">built")
	r.Run("list", "e2e").Exits(0).Shows("e2e\ttests/e2e/a\ta\n", "e2e\tweb\t*\n")
}

func TestNoE2ESuitesIsExit5AndAMissingOneAnError(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- tests/e2e/reserved/README.md --\n")
	r.Run("e2e").Exits(5).Shows("no Chainsaw test under tests/e2e")
	r.Write("plextest.yaml", "e2e: {suites: [tests/e2e/reserved]}")
	r.Run("e2e").Exits(5)
	r.Write("plextest.yaml", "e2e: {suites: [tests/e2e/reserved, tests/e2e/gone]}")
	r.Run("e2e").Exits(2).Shows("plextest.yaml:1: e2e.suites.1: there is no folder tests/e2e/gone")
}
