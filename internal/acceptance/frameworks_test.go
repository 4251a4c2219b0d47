//go:build integration

package acceptance

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

// frameworkRepo starts from the go.mod and go.sum of a framework's release.
func frameworkRepo(t *testing.T, release, files string) *repo {
	t.Helper()
	module, err := os.ReadFile("testdata/frameworks/" + release + ".txtar")
	must(t, err)
	return newRepo(t, string(module)+files)
}

// shopSuite notes each spec that runs in ../ran, and fails once a spec whose name is a folder in ../trip.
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
	verdicts := []string{"TestPlain=pass", "TestShop=pass", "TestShop/cart adds a+b=pass", "TestShop/cart twin=pass", "TestShop/cart twin#01=pass",
		"TestShop/cart later=skip", "TestShop/till opens=pass", "TestShop/till rings=pass", "TestShop/till closes=pass", "TestShop/audits=pass"}
	for _, other := range except {
		name, _, _ := strings.Cut(other, "=")
		verdicts[slices.IndexFunc(verdicts, func(v string) bool { return strings.HasPrefix(v, name+"=") })] = other
	}
	return verdicts
}

func (r *repo) trip(spec string) { must(r.t, os.MkdirAll(r.path("../trip/"+spec), 0o777)) }

// wantRan checks which specs have run since it was last asked, in any order.
func (r *repo) wantRan(want string) {
	r.t.Helper()
	data, _ := os.ReadFile(r.path("../ran"))
	_ = os.Remove(r.path("../ran"))
	if got := slices.Sorted(slices.Values(strings.Fields(string(data)))); !slices.Equal(got, slices.Sorted(strings.FieldsSeq(want))) {
		r.t.Errorf("these specs ran: %v, want %s", got, want)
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

func eachGinkgo(t *testing.T, files string, test func(t *testing.T, r *repo)) {
	for _, release := range []string{"ginkgo_old", "ginkgo_new"} {
		t.Run(release, func(t *testing.T) { test(t, frameworkRepo(t, release, files)) })
	}
}

func TestSpecsAreRetriedAndRerunApart(t *testing.T) {
	eachGinkgo(t, shopSuite+shopSpecs, func(t *testing.T, r *repo) {
		r.trip("adds")
		o, run := r.runJSON("unit", "--", "-count=1")
		o.exits(1).shows("at suite_test.go:20")
		wantVerdicts(t, run, shopVerdicts("TestShop=fail", "TestShop/cart adds a+b=fail")...)
		r.wantRan(everySpec)
		failed := rowNamed(t, run, "TestShop/cart adds a+b")
		if failed.Reason != "adds tripped" {
			t.Errorf("the reason is %q", failed.Reason)
		}
		r.tool("sh", "-c", binary+strings.TrimPrefix(failed.RerunCommand(), "plextest")).exits(0)
		r.wantRan("adds")
		r.run("unit", "--failed").exits(0)
		r.wantRan("adds")
		r.run("unit", "--failed").exits(0).shows("nothing failed")

		r.trip("rings")
		o, run = r.runJSON("unit", "--retries=1", "--", "-count=1")
		o.exits(0).shows("rings tripped")
		wantVerdicts(t, run, shopVerdicts("TestShop=flaky", "TestShop/till rings=flaky")...)
		r.wantRan(everySpec + " opens rings")

		r.run("unit", "--", "-count=2", "-parallel=2").exits(0)
		r.wantRan(everySpec + " " + everySpec)
	})
}

func TestSpecsAreDividedAndNoneIsLost(t *testing.T) {
	eachGinkgo(t, shopSuite+shopSpecs, func(t *testing.T, r *repo) {
		for _, shard := range []string{"1", "2"} {
			_, run := r.runJSON("unit", "--shard="+shard+"/2", "--", "-run=Shop", "-count=1")
			if passed := run.Tiers[0].Counts.Passed; passed < 2 || passed > 6 {
				t.Errorf("shard %s passed %d rows", shard, passed)
			}
		}
		r.wantRan(everySpec)
		for _, shard := range []string{"1", "2", "3"} {
			r.run("unit", "--shard="+shard+"/3", "--json=../"+shard+".json", "--", "-count=1").exits(0)
		}
		r.wantRan(everySpec)
		_, run := r.runJSON("report", "../1.json", "../2.json", "../3.json")
		wantVerdicts(t, run, shopVerdicts()...)

		_, run = r.runJSON("unit", "--split", "--jobs=3", "--timings=../1.json", "--config", r.splitConfig(), "--", "-count=1")
		wantVerdicts(t, run, shopVerdicts()...)
		r.wantRan(everySpec)

		for _, shard := range []string{"1/2", "2/2"} {
			r.run("unit", "--shard="+shard, "--", "-run=Shop", "-ginkgo.focus=cart", "-ginkgo.label-filter=!slow").exits(0)
		}
		r.wantRan("adds twin2")
		r.run("unit", "--", "-run=Shop", "-ginkgo.focus=typo").exits(5)
	})
}

func (r *repo) splitConfig() string {
	r.write("split.yaml", "unit: {split: [.]}\n")
	return "split.yaml"
}

func TestSpecRowsAreCached(t *testing.T) {
	r := frameworkRepo(t, "ginkgo_old", testFile("shop_test.go", "github.com/onsi/ginkgo/v2", `
func TestShop(t *testing.T) { ginkgo.RunSpecs(t, "Shop") }

var _ = ginkgo.It("a", func() {})
var _ = ginkgo.It("b", func() {})`))
	for _, cached := range []bool{false, true} {
		for shard, specs := range map[string][]string{"1/1": {"a", "b"}, "1/2": {"a"}, "2/2": {"b"}} {
			_, run := r.runJSON("unit", "--shard="+shard)
			want := []string{"TestShop=pass"}
			for _, spec := range specs {
				want = append(want, "TestShop/"+spec+"=pass")
			}
			if wantVerdicts(t, run, want...); run.Tiers[0].Suites[0].Cached != cached {
				t.Errorf("shard %s: cached should be %v", shard, cached)
			}
		}
	}
}

func TestSpecsAreStepped(t *testing.T) {
	r := frameworkRepo(t, "ginkgo_new", shopSuite+shopSpecs+"-- plextest.yaml --\nintegration: {packages: [.]}\npreclean: {scope: project}\n")
	r.setenv("DOCKER_HOST=unix://" + r.path("../no-engine.sock"))
	r.trip("twin2")
	r.run("integration", "--step").exits(1).shows("--from 'TestShop/cart twin'")
	r.wantRan("adds twin1 twin2")
	r.run("integration", "--step", "--from", "TestShop/cart twin").exits(0)
	r.wantRan("twin1 twin2 opens rings closes audits")
}

func TestASuiteInDoubtRunsWholeAndIsNeverGreenForNothing(t *testing.T) {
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
	eachGinkgo(t, shopSuite+odd, func(t *testing.T, r *repo) {
		run := func(mode string, flags ...string) (outcome, *result.Run) {
			r.setenv("MODE=" + mode)
			return r.runJSON("unit", append(flags, "--", "-count=1", "-run=Shop")...)
		}
		o, skipped := run("skip")
		o.exits(0).shows("SKIPPED", "no database")
		wantVerdicts(t, skipped, "TestShop=skip", "TestShop/steady=skip")

		r.trip("before")
		o, _ = run("", "--retries=1")
		o.exits(0).shows("FLAKY", "before tripped")
		r.wantRan("before before steady")

		o, _ = run("focus", "--shard=2/2", "--retries=1")
		o.exits(1).shows("committed focus")
		r.wantRan("before chosen")

		for _, shard := range []string{"--shard=1/2", "--shard=2/2"} {
			o, _ = run("drift", shard, "--retries=1")
			o.exits(1).shows("always")
		}
		o, crashed := run("crash")
		o.exits(1)
		wantVerdicts(t, crashed, "TestShop=fail")
	})
}

func TestManySpecsWithOneCauseFitTwoScreens(t *testing.T) {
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
`, func(t *testing.T, r *repo) {
		o := r.run("unit").exits(1).shows("same cause: 800 tests", "STEP: making order 0", "Will run 800 of 800")
		if lines := strings.Count(o.output, "\n"); lines > 48 {
			t.Errorf("%d lines:\n%s", lines, o.output)
		}
	})
}

func TestTestifyFailuresHaveTheirCauseAndPlace(t *testing.T) {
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
	for _, flag := range []string{"-trimpath=false", "-gcflags=-trimpath=" + r.dir + "=>example.test/shop"} {
		_, run := r.runJSON("unit", "--", flag)
		for name, want := range map[string]result.Test{"TestOpens": {Line: 15, Reason: "the drawer is stuck"}, "TestCounts": {Line: 20, Reason: "nil map"}} {
			row := rowNamed(t, run, "TestTill/"+name)
			if row.File != "shop_test.go" || row.Line != want.Line || !strings.Contains(row.Reason, want.Reason) || !row.Case {
				t.Errorf("%s: %s is at %s:%d, for %q, a case: %v", flag, name, row.File, row.Line, row.Reason, row.Case)
			}
		}
	}
}
