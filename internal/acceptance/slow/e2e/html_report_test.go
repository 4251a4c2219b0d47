//go:build integration

package e2e

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

//go:embed testdata/report.spec.js
var reportSpec string

const reportedRepo = `
-- go.mod --
module example.test/shop

go 1.24
-- plextest.yaml --
unit: {budget: {test: 100ms}}
-- scripts/slow_test.sh --
sleep 0.1
-- scripts/skips_test.sh --
exit 77
-- scripts/flakes_test.sh --
test -e warm || { echo cold start; ! touch warm; }
-- scripts/<img src=x onerror=alert(1)>_test.sh --
echo '</script><script>alert(2)</script><!-- & <b>bold</b>'
false
-- price/price_test.go --
package price

import (
	"testing"
	"time"
)

func TestGet(t *testing.T) { time.Sleep(300 * time.Millisecond) }
-- cart/cart_test.go --
package cart

import (
	"fmt"
	"testing"
	"time"
)

func TestGet(t *testing.T) {
	t.Run("one", func(*testing.T) { time.Sleep(200 * time.Millisecond) })
}

func TestGetAll(t *testing.T) {}

func TestStore(t *testing.T) {
	for i := range 80 {
		t.Run(fmt.Sprint("item", i), func(t *testing.T) { t.Fatal("dial tcp 127.0.0.1:5432: connection refused") })
	}
}

func TestTotal(t *testing.T) {
	for i := range 200 {
		t.Log("adding item", i)
	}
	t.Cleanup(func() {
		for i := range 200 {
			fmt.Println("removing item", i)
		}
	})
	t.Error("got 12, want 13")
}
-- web/playwright.config.js --
module.exports = { timeout: 120000, expect: { timeout: 30000 }, use: { launchOptions: {
  executablePath: process.env.CHROMIUM_PATH,
  args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
} } };
`

// The assertions are in testdata/report.spec.js. With one worker, they share one browser.
func TestTheHTMLReportWorksInChromium(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, reportedRepo)
	r.Run("script", "--retries", "1", "--shard", "1/2", "--json", "1.json")
	r.Run("script", "--retries", "1", "--shard", "2/2", "--json", "2.json")
	r.Run("report", "1.json", "2.json", "--html", "web/scripts.html").Exits(1)
	r.Run("unit", "--html", "web/unit.html").Exits(1)
	r.Run("unit", "./price", "--html", "web/cached.html").Exits(0).Shows(CachedMark)
	r.Write("large.json", largeResult(t))
	r.Run("report", "large.json", "--html", "web/large.html").Exits(0)

	r.Write("web/report.spec.js", reportSpec)
	r.Cwd = "web"
	r.Tool("playwright", "test", "--workers=1", "--reporter=list").Exits(0).Shows("11 passed")
}

// largeResult has 100,000 tests, and a timeline that is taller than a screen.
func largeResult(t *testing.T) string {
	suite := &result.Suite{Name: "example.test/large"}
	for i := range 100_000 {
		suite.Tests = append(suite.Tests, &result.Test{
			Name: fmt.Sprint("TestNumber", i), Verdict: result.Pass, Elapsed: time.Duration(i) * time.Millisecond,
		})
	}
	timeline := result.Timeline{Started: time.Unix(0, 0), Elapsed: 10 * time.Minute}
	for worker := 1; worker <= 60; worker++ {
		timeline.Spans = append(timeline.Spans, result.Span{
			Kind: result.SpanJob, Name: fmt.Sprint("example.test/part", worker), Worker: worker,
			Started: timeline.Started, Elapsed: timeline.Elapsed,
		})
	}
	data, err := json.Marshal(result.Run{
		Version:   1,
		Timelines: []result.Timeline{timeline},
		Tiers:     []*result.Tier{{ID: result.TierID{Tier: "unit"}, Suites: []*result.Suite{suite}}},
	})
	Must(t, err)
	return string(data)
}
