//go:build integration && unix

package services

import (
	"slices"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

// tables gives each slot a file that a process must find fresh. Each TestMain then spoils it.
const tables = GoMod + `
-- plextest.yaml --
integration:
  packages: [./...]
  before_each: ['echo fresh >"$TABLE"; echo $PLEXTEST_SLOT >>../prepared']
  exclusive: [./alone]
  env: {TABLE: '${{ env.TABLES }}/t${{ slot }}'}
-- db/db.go --
package db

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func Main(m *testing.M) {
	flag.Parse()
	table := os.Getenv("TABLE")
	if data, _ := os.ReadFile(table); string(data) != "fresh\n" || flag.Lookup("test.parallel").Value.String() != "1" {
		panic("the table is not this process's alone")
	}
	os.WriteFile(table, []byte("used"), 0o666)
	m.Run()
}

// Meet returns once two processes are inside it.
func Meet(t *testing.T) {
	dir := filepath.Dir(os.Getenv("TABLE"))
	os.WriteFile(filepath.Join(dir, "in"+t.Name()), nil, 0o666)
	for found := []string{}; len(found) < 2; found, _ = filepath.Glob(dir + "/in*") {
		time.Sleep(10 * time.Millisecond)
	}
}
`

func tableTest(dir, code string) string {
	return TestFile(dir+"/a_test.go", "example.test/shop/db", "func TestMain(m *testing.M) { db.Main(m) }\n"+code)
}

func TestEveryProcessGetsAFreshTableInItsSlot(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, tables+
		tableTest("a", "func TestA(t *testing.T) { db.Meet(t) }")+
		tableTest("b", "func TestB(t *testing.T) { db.Meet(t) }")+
		tableTest("alone", "func TestCrashes(t *testing.T) { panic(1) }\nfunc TestAfter(t *testing.T) {}"))
	r.Setenv("TABLES="+t.TempDir(), "GOMAXPROCS=4")
	prepared := func() []string {
		defer r.Write("../prepared", "")
		return strings.Fields(r.Read("../prepared"))
	}

	_, run := r.RunJSON("integration", "--retries", "1")
	WantVerdicts(t, run, "TestA=pass", "TestB=pass", "TestCrashes=fail", "TestAfter=pass")
	// The crash costs a second process, and its retry a third.
	if got := prepared(); len(got) != 5 || slices.Max(got) != "1" {
		t.Errorf("prepared the slots %v", got)
	}
	wantAlone(t, run, "example.test/shop/alone")

	for want, args := range map[int][]string{2: {"--step", "./a", "./b"}, 3: {"--stress", "3", "./a"}} {
		r.Run(append([]string{"integration"}, args...)...).Exits(0)
		if got := prepared(); len(got) != want {
			t.Errorf("%v prepared the slots %v", args, got)
		}
	}

	r.Setenv("TABLES=/nowhere")
	r.Run("integration", "./a").Exits(1).Shows("integration.before_each.0 failed", "/nowhere/t0", "1 not run")
}

func wantAlone(t *testing.T, run *result.Run, suite string) {
	t.Helper()
	jobs := slices.DeleteFunc(run.Timelines[0].Spans, func(s result.Span) bool { return s.Kind != result.SpanJob })
	alone := jobs[slices.IndexFunc(jobs, func(s result.Span) bool { return s.Name == suite })]
	for _, job := range jobs {
		overlaps := job.Started.Before(alone.Started.Add(alone.Elapsed)) && alone.Started.Before(job.Started.Add(job.Elapsed))
		if job != alone && overlaps {
			t.Errorf("%s ran beside %s", job.Name, suite)
		}
	}
}
