//go:build integration

package frameworks

import (
	"os"
	"slices"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

// frameworkRepo starts from the go.mod and go.sum of a framework's release.
func frameworkRepo(t *testing.T, release, files string) *Repo {
	t.Helper()
	module, err := os.ReadFile("testdata/" + release + ".txtar")
	Must(t, err)
	return NewRepo(t, string(module)+files)
}

// shopSuite notes each spec that runs in ../ran, and fails once a spec whose name is a directory in ../trip.
const shopSuite = `-- suite_test.go --
package shop

import (
	"fmt"
	"os"
	"testing"

	. "github.com/onsi/ginkgo/v2"
)

func TestShop(t *testing.T) { RunSpecs(t, "Shop (all)") }

func TestPlain(t *testing.T) {}

func work(name string) func() {
	return func() {
		log, _ := os.OpenFile("../ran", os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
		fmt.Fprintln(log, name)
		if os.Remove("../trip/"+name) == nil {
			Fail(name + " tripped")
		}
	}
}
`

const shopSpecs = `-- specs_test.go --
package shop

import . "github.com/onsi/ginkgo/v2"

var _ = Describe("cart", func() {
	It("adds a+b", work("adds"))
	It("twin", Label("slow"), work("twin1"))
	It("twin", work("twin2"))
	PIt("later")
})

var _ = Describe("till", Ordered, func() {
	It("opens", work("opens"))
	It("rings", work("rings"))
	It("closes", work("closes"))
})

var _ = It("audits", Serial, work("audits"))
`

const everySpec = "adds audits closes opens rings twin1 twin2"

// shopVerdicts are those of a clean run, but for the ones given.
func shopVerdicts(except ...string) []string {
	verdicts := []string{
		"TestPlain=pass", "TestShop=pass", "TestShop/audits=pass",
		"TestShop/cart adds a+b=pass", "TestShop/cart twin=pass", "TestShop/cart twin#01=pass", "TestShop/cart later=skip",
		"TestShop/till opens=pass", "TestShop/till rings=pass", "TestShop/till closes=pass",
	}
	for _, other := range except {
		name, _, _ := strings.Cut(other, "=")
		verdicts[slices.IndexFunc(verdicts, func(v string) bool { return strings.HasPrefix(v, name+"=") })] = other
	}
	return verdicts
}

func trip(r *Repo, spec string) { Must(r.T, os.MkdirAll(r.Path("../trip/"+spec), 0o777)) }

// wantRan checks which specs have run since it was last asked, in any order.
func wantRan(r *Repo, want string) {
	r.T.Helper()
	data, _ := os.ReadFile(r.Path("../ran"))
	_ = os.Remove(r.Path("../ran"))
	got := slices.Sorted(slices.Values(strings.Fields(string(data))))
	if !slices.Equal(got, slices.Sorted(strings.FieldsSeq(want))) {
		r.T.Errorf("these specs ran: %v, want %s", got, want)
	}
}

func rowNamed(t *testing.T, run *result.Run, name string) *result.Test {
	t.Helper()
	for _, row := range run.Tiers[0].Rows() {
		if row.Name == name {
			return row
		}
	}
	t.Fatalf("no row is called %s", name)
	return nil
}

func eachGinkgo(t *testing.T, files string, test func(t *testing.T, r *Repo)) {
	for _, release := range []string{"ginkgo_old", "ginkgo_new"} {
		t.Run(release, func(t *testing.T) { test(t, frameworkRepo(t, release, files)) })
	}
}

func TestSpecsAreRetriedAndRerunApart(t *testing.T) {
	t.Parallel()
	eachGinkgo(t, shopSuite+shopSpecs, func(t *testing.T, r *Repo) {
		trip(r, "adds")
		o, run := r.RunJSON("unit", "--", "-count=1")
		o.Exits(1).Shows("at suite_test.go:20")
		WantVerdicts(t, run, shopVerdicts("TestShop=fail", "TestShop/cart adds a+b=fail")...)
		wantRan(r, everySpec)
		failed := rowNamed(t, run, "TestShop/cart adds a+b")
		if failed.Reason != "adds tripped" {
			t.Errorf("the reason is %q", failed.Reason)
		}
		r.Tool("sh", "-c", Binary+strings.TrimPrefix(failed.RerunCommand(), "plextest")).Exits(0)
		wantRan(r, "adds")
		r.Run("unit", "--failed").Exits(0)
		wantRan(r, "adds")
		r.Run("unit", "--failed").Exits(0).Shows("nothing failed")

		trip(r, "rings")
		o, run = r.RunJSON("unit", "--retries=1", "--", "-count=1")
		o.Exits(0).Shows("rings tripped")
		WantVerdicts(t, run, shopVerdicts("TestShop=flaky", "TestShop/till rings=flaky")...)
		// The retry, and then the check of the original order.
		wantRan(r, everySpec+" opens rings "+everySpec)

		r.Run("unit", "--", "-count=2", "-parallel=2").Exits(0)
		wantRan(r, everySpec+" "+everySpec)
	})
}

func TestSpecsAreDividedAndNoneIsLost(t *testing.T) {
	t.Parallel()
	eachGinkgo(t, shopSuite+shopSpecs, func(t *testing.T, r *Repo) {
		for _, shard := range []string{"1", "2"} {
			_, run := r.RunJSON("unit", "--shard="+shard+"/2", "--", "-run=Shop", "-count=1")
			if passed := run.Tiers[0].Counts.Passed; passed < 2 || passed > 6 {
				t.Errorf("shard %s passed %d rows", shard, passed)
			}
		}
		wantRan(r, everySpec)
		for _, shard := range []string{"1", "2", "3"} {
			r.Run("unit", "--shard="+shard+"/3", "--json=../"+shard+".json", "--", "-count=1").Exits(0)
		}
		wantRan(r, everySpec)
		_, run := r.RunJSON("report", "../1.json", "../2.json", "../3.json")
		WantVerdicts(t, run, shopVerdicts()...)

		_, run = r.RunJSON("unit", "--split", "--jobs=3", "--timings=../1.json", "--config", splitConfig(r), "--", "-count=1")
		WantVerdicts(t, run, shopVerdicts()...)
		wantRan(r, everySpec)

		for _, shard := range []string{"1/2", "2/2"} {
			r.Run("unit", "--shard="+shard, "--", "-run=Shop", "-ginkgo.focus=cart", "-ginkgo.label-filter=!slow").Exits(0)
		}
		wantRan(r, "adds twin2")
		r.Run("unit", "--", "-run=Shop", "-ginkgo.focus=typo").Exits(5)
	})
}

func splitConfig(r *Repo) string {
	r.Write("split.yaml", "unit: {split: [.]}\n")
	return "split.yaml"
}

func TestSpecRowsAreCached(t *testing.T) {
	t.Parallel()
	r := frameworkRepo(t, "ginkgo_old", TestFile("shop_test.go", "github.com/onsi/ginkgo/v2", `
func TestShop(t *testing.T) { ginkgo.RunSpecs(t, "Shop") }

var _ = ginkgo.It("a", func() {})
var _ = ginkgo.It("b", func() {})`))
	for _, cached := range []bool{false, true} {
		for shard, specs := range map[string][]string{"1/1": {"a", "b"}, "1/2": {"a"}, "2/2": {"b"}} {
			_, run := r.RunJSON("unit", "--shard="+shard)
			want := []string{"TestShop=pass"}
			for _, spec := range specs {
				want = append(want, "TestShop/"+spec+"=pass")
			}
			WantVerdicts(t, run, want...)
			if run.Tiers[0].Suites[0].Cached != cached {
				t.Errorf("shard %s: cached should be %v", shard, cached)
			}
		}
	}
}

func TestSpecsAreStepped(t *testing.T) {
	t.Parallel()
	r := frameworkRepo(t, "ginkgo_new",
		shopSuite+shopSpecs+"-- plextest.yaml --\nintegration: {packages: [.]}\npreclean: {scope: project}\n")
	r.Setenv("DOCKER_HOST=unix://" + r.Path("../no-engine.sock"))
	trip(r, "twin2")
	r.Run("integration", "--step").Exits(1).Shows("--from 'TestShop/cart twin'")
	wantRan(r, "adds twin1 twin2")
	r.Run("integration", "--step", "--from", "TestShop/cart twin").Exits(0)
	wantRan(r, "twin1 twin2 opens rings closes audits")
}

func TestASuiteInDoubtRunsWholeAndIsNeverGreenForNothing(t *testing.T) {
	t.Parallel()
	const odd = `-- odd_test.go --
package shop

import (
	"fmt"
	"os"

	. "github.com/onsi/ginkgo/v2"
)

var mode = os.Getenv("MODE")

var _ = BeforeSuite(func() {
	if mode == "skip" {
		Skip("no database")
	}
	work("before")()
})

var _ = Describe("odd", func() {
	switch mode {
	case "focus":
		FIt("chosen", work("chosen"))
	case "drift":
		It(fmt.Sprint("process ", os.Getpid()), func() { Fail("always") })
	case "crash":
		It("exits", func() { os.Exit(3) })
	}
})

var _ = It("steady", work("steady"))
`
	eachGinkgo(t, shopSuite+odd, func(t *testing.T, r *Repo) {
		run := func(mode string, flags ...string) (Outcome, *result.Run) {
			r.Setenv("MODE=" + mode)
			return r.RunJSON("unit", append(flags, "--", "-count=1", "-run=Shop")...)
		}
		o, skipped := run("skip")
		o.Exits(0).Shows("SKIPPED", "no database")
		WantVerdicts(t, skipped, "TestShop=skip", "TestShop/steady=skip")

		trip(r, "before")
		o, _ = run("", "--retries=1")
		o.Exits(0).Shows("FLAKY", "before tripped")
		wantRan(r, "before before steady")

		o, _ = run("focus", "--shard=2/2", "--retries=1")
		o.Exits(1).Shows("committed focus")
		wantRan(r, "before chosen")

		for _, shard := range []string{"--shard=1/2", "--shard=2/2"} {
			o, _ = run("drift", shard, "--retries=1")
			o.Exits(1).Shows("always")
		}
		o, crashed := run("crash")
		o.Exits(1)
		WantVerdicts(t, crashed, "TestShop=fail")
	})
}

func TestManySpecsWithOneCauseFitTwoScreens(t *testing.T) {
	t.Parallel()
	eachGinkgo(t, shopSuite+`-- many_test.go --
package shop

import (
	"fmt"

	. "github.com/onsi/ginkgo/v2"
)

var _ = Describe("orders", func() {
	for i := range 800 {
		It(fmt.Sprint("stores ", i), func() {
			By(fmt.Sprint("making order ", i))
			Fail(fmt.Sprintf("dial tcp 127.0.0.1:%d: connection refused", 40000+i))
		})
	}
})
`, func(t *testing.T, r *Repo) {
		o := r.Run("unit").Exits(1).Shows("same cause: 800 tests", "STEP: making order 0", "Will run 800 of 800")
		if lines := strings.Count(o.Output, "\n"); lines > 48 {
			t.Errorf("%d lines:\n%s", lines, o.Output)
		}
	})
}

func TestTestifyFailuresHaveTheirCauseAndPlace(t *testing.T) {
	t.Parallel()
	r := frameworkRepo(t, "testify", `
-- shop_test.go --
package shop

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/suite"
)

type Till struct{ suite.Suite }

func TestTill(t *testing.T) { suite.Run(t, new(Till)) }

func (s *Till) TestOpens() {
	s.Require().NoError(errors.New("the drawer is stuck"))
}

func (s *Till) TestCounts() {
	var coins map[int]int
	coins[1]++
}
`)
	// The second names the files as -trimpath does, without compiling the standard library again.
	for _, flag := range []string{"-trimpath=false", "-gcflags=-trimpath=" + r.Dir + "=>example.test/shop"} {
		_, run := r.RunJSON("unit", "--", flag)
		for name, want := range map[string]result.Test{
			"TestOpens":  {Line: 15, Reason: "the drawer is stuck"},
			"TestCounts": {Line: 20, Reason: "nil map"},
		} {
			row := rowNamed(t, run, "TestTill/"+name)
			if row.File != "shop_test.go" || row.Line != want.Line || !strings.Contains(row.Reason, want.Reason) || !row.Case {
				t.Errorf("%s: %s is at %s:%d, for %q, a case: %v", flag, name, row.File, row.Line, row.Reason, row.Case)
			}
		}
	}
}
