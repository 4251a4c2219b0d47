package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"mvdan.cc/sh/v3/shell"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

// failing is a test that failed on a line of its own, after the lines that it logged.
func failing(name string, line int, message string, logged ...string) *result.Test {
	test := &result.Test{
		Name: name, Verdict: result.Fail, File: "a_test.go", Line: line,
		Rerun: &result.Rerun{Tier: "unit", Args: []string{"./p"}, GoFlags: []string{"-short"}, Test: name},
	}
	for _, text := range logged {
		test.Output += "    log_test.go:999: " + text + "\n"
	}
	test.Reason, _, _ = strings.Cut(strings.TrimSpace(message), "\n")
	if strings.HasPrefix(test.Reason, "Error Trace:") {
		test.Reason = "Error: Received unexpected error:"
	}
	test.Output += fmt.Sprintf("    a_test.go:%d: %s\n", line, message)
	return test
}

func testify(name, cause string) string {
	return "\n\tError Trace:\t/src/" + name +
		"_test.go:9\n\t\t/src/help.go:3\n\tError:\tReceived unexpected error:\n\t\t" + cause + "\n\tTest:\t" + name
}

func TestWhatIsOneCause(t *testing.T) {
	const stack = "\ngoroutine 7 [running]:\nmain.f()\n"
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{
			"create order: dial tcp 127.0.0.1:40001: connection refused",
			"list users: dial tcp [::1]:40002: connection refused", true,
		},
		{
			"got error dial tcp 10.0.0.1:5432: i/o timeout, want none",
			"got error dial tcp 10.0.0.2:5432: i/o timeout, want none", true,
		},
		{"schema testalpha_01 is locked by pid 17", "schema testbeta_02 is locked by pid 2300", true},
		{
			"job 3f2a9c1e-0000-4000-8000-1234567890ab lost at 0xc000123456",
			"job 11111111-0000-4000-8000-1234567890ab lost at 0xc000999999", true,
		},
		{
			"2026-01-02T03:04:05Z open /tmp/TestAlpha123/001/db: denied after 1.5s",
			"2026-01-02T03:04:09Z open /tmp/TestBeta9/002/db: denied after 0.25s", true,
		},
		{testify("a", "license expired"), testify("b", "license expired"), true},
		{testify("a", "license expired"), testify("b", "no such user"), false},
		{"dial tcp 127.0.0.1:5432: connection refused", "dial tcp 127.0.0.1:6379: connection refused", false},
		{"dial tcp 127.0.0.1:5432: connection refused", "dial tcp 127.0.0.1:5432: i/o timeout", false},
		{"the server answered 404", "the server answered 500", false},
		{"got 4, want 3", "got 4, want 3", false},
		{"no license file was found\n    a_test.go:50: the sum is wrong", "no license file was found", false},
		{"panic: nil pointer dereference" + stack, "panic: nil pointer dereference" + stack, false},
	} {
		got := causesOf(runOf("unit", failing("TestAlpha", 1, c.a), failing("TestBeta", 2, c.b)))
		if (len(got) == 1) != c.same {
			t.Errorf("%d causes for\n%s\n%s", len(got), c.a, c.b)
		}
	}
}

func TestALogSeparatesCausesOnlyWhereItMayHoldOne(t *testing.T) {
	for _, c := range []struct {
		message, a, b string
		causes        int
	}{
		{"the license server said no to us", "making an order", "making a user", 1},
		{"the license server said no to us", "error: no disk", "error: bad key", 2},
		{"exit status 1", "2 files differ", "no rule for target", 2},
	} {
		got := causesOf(runOf("unit", failing("TestA", 1, c.message, c.a), failing("TestB", 1, c.message, c.b)))
		if len(got) != c.causes {
			t.Errorf("%+v: %d causes", c, len(got))
		}
	}
}

func TestSpecsAreGroupedByTheirMessageAndNotTheirLog(t *testing.T) {
	spec := func(name, log, message, suite string) *result.Test {
		return &result.Test{
			Name: "TestShop/" + name, Parent: "TestShop", Verdict: result.Fail, File: "a_test.go", Line: len(name),
			Reason: collapseSpace(message)[:40], Output: log + message + "\n  /src/a_test.go:9\n" + suite,
		}
	}
	const refused = "Unexpected error:\n    <*net.OpError | 0xc000123456>:\n" +
		"    %s: dial tcp 127.0.0.1:5432: connection refused\noccurred"
	causes := causesOf(runOf("unit",
		spec("adds", "STEP: making a cart\n", fmt.Sprintf(refused, "add"),
			"[printed by the suite:]\nWill run 3 of 3 specs\n"),
		spec("empties", "STEP: emptying it\nreconciled\n", fmt.Sprintf(refused, "remove all"), ""),
		spec("pays", "STEP: making a cart\n",
			"Unexpected error:\n    <*net.OpError | 0xc000123456>:\n    card declined\noccurred", "")))
	if len(causes) != 2 || len(causes[0].members) != 2 {
		t.Errorf("%+v", causes)
	}
}

func TestAReasonThatIsTheLastLineIsSaidOnce(t *testing.T) {
	if got := causesOf(runOf("unit", failing("TestA", 1, "exit 5, want 0")))[0].headline(); got != "exit 5, want 0" {
		t.Errorf("the headline is %q", got)
	}
}

func TestBatsAssertionsThatReadAlikeStayApart(t *testing.T) {
	const failed = "`[ \"$status\" -eq 0 ]' failed"
	at := func(line int) *result.Test {
		return &result.Test{
			Name: fmt.Sprint(line), Verdict: result.Fail, File: "a.bats", Line: line, Reason: failed,
			Output: fmt.Sprintf("(in test file a.bats, line %d)\n  %s\n", line, failed),
		}
	}
	if causes := causesOf(runOf("script", at(3), at(9))); len(causes) != 2 {
		t.Errorf("%+v", causes)
	}
}

func runOfProblems(stage string, outputs ...string) *result.Run {
	run := runOf("unit")
	for i, output := range outputs {
		name := fmt.Sprint("m/", i)
		problem := result.Problem{
			Stage: stage, Reason: "it imports " + name, Output: output,
			Rerun: &result.Rerun{Tier: "unit", Args: []string{fmt.Sprint("./", i)}},
		}
		run.Tiers[0].Suites = append(run.Tiers[0].Suites, &result.Suite{
			Name: name, Problems: []result.Problem{problem},
		})
	}
	run.Tiers[0].Judge(run.Policy, result.StatusNoTests)
	return run
}

func shown(run *result.Run, terminal Terminal, width int) string {
	var out strings.Builder
	replay(run, consoleOn(&out, terminal, width).Handle)
	return out.String()
}

func TestABuildFailureIsShownOnceAtItsRoot(t *testing.T) {
	const broken = "# m/1\n1/a.go:2:9: undefined: x\n"
	const gone = `.go:3:8: %s@v1.0.0: Get "https://proxy.test": refused` + "\n"
	causes := causesOf(runOfProblems("build", broken, broken, "# m/2\n2/a.go:2:9: undefined: x\n",
		fmt.Sprintf("# m/3\na"+gone, "x.test/a"), fmt.Sprintf("# m/4\nb"+gone, "x.test/a"),
		fmt.Sprintf("# m/5\nc"+gone, "x.test/b")))
	var got []string
	for _, c := range causes {
		got = append(got, c.suite+": "+c.rerun)
	}
	want := []string{
		"m/1: plextest unit ./0 ./1", "m/2: plextest unit ./2", "m/3: plextest unit ./3 ./4", "m/5: plextest unit ./5",
	}
	if !slices.Equal(got, want) || strings.Contains(causes[2].reason, "imports") {
		t.Errorf("%q, and the module's reason is %q", got, causes[2].reason)
	}
}

func TestPackagesThatDieOfOneMessageHaveOneCause(t *testing.T) {
	const missing = "the database should be running"
	died := func(progress, message string) result.Problem {
		return result.Problem{
			Stage: "package", Reason: "the process ended with exit status 1, before any test started: " + message,
			Output: "2026/01/02 03:04:05 " + progress + "\n2026/01/02 03:04:06 " + message + "\n",
		}
	}
	run := runOfProblems("package", "", "", "")
	for i, problem := range []result.Problem{
		died("loading users", missing), died("loading orders", missing), died("loading users", "no license"),
	} {
		run.Tiers[0].Suites[i+1].Problems[0] = problem
	}
	causes := causesOf(run)
	if len(causes) != 2 || len(causes[0].members) != 2 || !strings.HasSuffix(causes[0].headline(), missing) {
		t.Errorf("%+v", causes)
	}
}

func TestACommandThatFailsAlikeInEachSlotIsOneCause(t *testing.T) {
	const output = "cannot reset\nwhole log: /cache/logs/%d-before_each.log"
	run := runOfProblems("setup", fmt.Sprintf(output, 1), fmt.Sprintf(output, 2))
	for _, suite := range run.Tiers[0].Suites[1:] {
		suite.Problems[0].Reason = "before_each failed"
	}
	if causes := causesOf(run); len(causes) != 1 {
		t.Errorf("%+v", causes)
	}
}

func TestAnUndefinedFlagGetsOneLine(t *testing.T) {
	const usage = "flag provided but not defined: -update\nUsage of /cache/%d.test:\n  -test.v\n"
	got := shown(runOfProblems("package", fmt.Sprintf(usage, 1), fmt.Sprintf(usage, 2)), Terminal{}, 100)
	if strings.Count(got, "-update") != 1 || strings.Contains(got, "-test.v") ||
		!strings.Contains(got, "2 packages (m/0, m/1)") {
		t.Error(got)
	}
}

func outageOf(count int, name func(int) string) []*result.Test {
	tests := []*result.Test{{Name: "TestOrbit", Verdict: result.Pass}}
	for i := range count {
		tests = append(tests, failing(name(i), i+1, fmt.Sprintf("dial tcp 127.0.0.1:%d: connection refused", 40000+i)))
	}
	return tests
}

func TestACausesCommandRerunsJustItsTestsWhereItCan(t *testing.T) {
	numbered := func(i int) string { return fmt.Sprint("TestOrder", i) }
	alike := outageOf(200, func(i int) string { return fmt.Sprint("TestO", i) })
	for want, tests := range map[string][]*result.Test{
		"plextest unit ./p -- -short -run '^(TestOrder0|TestOrder1)$'": outageOf(2, numbered),
		"plextest unit ./p -- -short -run '^TestOrder'":                outageOf(200, numbered),
		"plextest unit --failed ./p -- -short": append(alike,
			&result.Test{Name: "TestO", Verdict: result.Pass}),
	} {
		got := causesOf(runOf("unit", tests...))[0].rerun
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestCommandsThatCannotBeCombinedBecomeFailed(t *testing.T) {
	focused := func(spec string) result.Test {
		return result.Test{Rerun: &result.Rerun{
			Tier: "unit", Profile: "race", Config: "c.yaml", Args: []string{"./p"}, BinaryArgs: []string{spec},
		}}
	}
	for want, tests := range map[string][2]result.Test{
		"plextest unit --config c.yaml --profile race --failed": {focused("a"), focused("b")},
		"plextest unit --profile race --failed":                 {{RerunText: "one"}, {RerunText: "another"}},
		"the same":                                              {{RerunText: "the same"}, {RerunText: "the same"}},
	} {
		for i := range tests {
			tests[i].Verdict = result.Fail
			tests[i].Output = "no database"
		}
		if got := causesOf(runOf("unit (race)", &tests[0], &tests[1]))[0].rerun; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestManyFailuresOfOneCauseFitTwoScreens(t *testing.T) {
	for _, tier := range []string{"unit", "script"} {
		run := runOf(tier, outageOf(800, func(i int) string { return fmt.Sprint("TestOrder", i) })...)
		got := shown(run, Terminal{Live: true}, 80)
		if strings.Count(got, "\n") > 48 || !strings.Contains(got, "800 tests") {
			t.Error(got)
		}
		if got := markdown(run); !strings.Contains(got, "TestOrder799") {
			t.Error("the Markdown lacks a row")
		}
	}
}

func TestAnOutageInManySlowPackagesFitsTwoScreens(t *testing.T) {
	run := runOf("integration")
	tier := run.Tiers[0]
	for i := range 80 {
		tests := outageOf(10, func(n int) string { return fmt.Sprint("TestOrder", n) })
		suite := &result.Suite{Name: fmt.Sprint("m/p", i), Tests: tests}
		for _, test := range suite.Tests[1:] {
			test.Elapsed = 5 * time.Second
			test.Usual = time.Millisecond
		}
		tier.Suites = append(tier.Suites, suite)
	}
	tier.Suites[70].Tests[0] = failing("TestSum", 99, "got 4, want 3")
	tier.Judge(run.Policy, result.StatusNoTests)
	got := shown(run, Terminal{}, 80)
	if strings.Count(got, "\n") > 48 || !strings.Contains(got, "800 tests in 80 suites") ||
		!strings.Contains(got, "FAIL  m/p69 ") {
		t.Error(got)
	}
}

func TestScriptsAreListedUnderAProfileToo(t *testing.T) {
	run := runOf("script (old)", &result.Test{Name: "tls_test.sh", Verdict: result.Pass, Markdown: "renewed"})
	if !strings.Contains(shown(run, Terminal{}, 80), "tls_test.sh") || !strings.Contains(markdown(run), "renewed") {
		t.Error(shown(run, Terminal{}, 80), markdown(run))
	}
}

func TestTheLastScreenHoldsTheCausesAndTheTable(t *testing.T) {
	tests := outageOf(5, func(i int) string { return fmt.Sprint("TestOrder", i) })
	for i := range 40 {
		tests = append(tests, failing(fmt.Sprint("TestSum", i), i, fmt.Sprintf("got %d, want 3", i)))
	}
	lines := strings.Split(shown(runOf("unit", tests...), Terminal{Live: true, Colour: true}, 60), "\n")
	last := ansi.Strip(strings.Join(lines[len(lines)-24:], "\n"))
	for _, want := range []string{
		"41 causes:", "5  dial tcp", "got 0, want 3", "more, shown above", "budget", "FAIL: 1 passed, 45 failed",
	} {
		if !strings.Contains(last, want) {
			t.Errorf("the last screen lacks %q:\n%s", want, last)
		}
	}
	if at := slices.IndexFunc(lines, func(line string) bool { return ansi.StringWidth(line) > 60 }); at >= 0 {
		t.Errorf("too wide: %s", lines[at])
	}
}

func TestWrappingBreaksNoWordAndNoCommand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		word := rapid.SampledFrom([]string{
			"a", "--fail-on-skip", "日本語", "example.test/shop/cart",
			"'two words'", "'^(TestAlpha|TestBeta|Gamma)$'", `'it'\''s so'`,
		})
		words := rapid.SliceOfN(word, 1, 30).Draw(t, "words")
		line := strings.Join(words, " ")
		wrapped := wrap(line, "  ", 32)
		tooWide := func(row string) bool { return ansi.StringWidth(row) > 32 }
		if !slices.Equal(strings.Fields(wrapped), strings.Fields(line)) ||
			slices.ContainsFunc(strings.Split(wrapped, "\n"), tooWide) {
			t.Fatalf("wrapped as\n%s", wrapped)
		}
		want, _ := shell.Fields("run "+line, nil)
		if got, err := shell.Fields(wrapCommand("run", line, 30), nil); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%v: the command is\n%s", err, wrapCommand("run", line, 30))
		}
	})
}

func BenchmarkCausesOfTenThousandFailures(b *testing.B) {
	run := runOf("unit", outageOf(10_000, func(i int) string { return fmt.Sprint("TestOrder", i) })...)
	for b.Loop() {
		causesOf(run)
	}
}
