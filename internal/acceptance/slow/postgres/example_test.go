//go:build integration && linux

package postgres

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func ordersRepo(t *testing.T) *Repo {
	t.Helper()
	r := NewRepo(t, "")
	Must(t, os.CopyFS(r.Dir, os.DirFS(filepath.Join(Checkout, "examples/orders"))))
	return r
}

func TestTheExampleGivesEachPackageAFreshDatabaseAndCachesItsPass(t *testing.T) {
	t.Parallel()
	r := ordersRepo(t)
	o := r.Run("integration", "--jobs=4").Exits(0).Shows("8 passed")
	if migrations := strings.Count(o.Stdout, "ok    PGDATABASE=template"); migrations != 1 {
		t.Errorf("the migrations ran %d times:\n%s", migrations, o.Stdout)
	}
	r.Run("integration", "--jobs=4").Exits(0).Shows("8 passed", "cached").Hides("service db")

	r.Write("stock/stock.go", strings.Replace(r.Read("stock/stock.go"), "stock - $2", "stock + $2", 1))
	_, run := r.RunJSON("integration", "--jobs=4")
	for _, suite := range run.Tiers[0].Suites {
		if suite.Cached == strings.HasSuffix(suite.Name, "/stock") {
			t.Errorf("after an edit to stock, cached is %v for %s", suite.Cached, suite.Name)
		}
	}
	const migration = "db/migrations/1_catalog.sql"
	r.Write(migration, strings.Replace(r.Read(migration), "400", "500", 1))
	r.Run("integration", "--why", "./billing").Exits(1).Shows(migration, "got 1000")
}

// offered matches the start of a line of config that init has commented out.
var offered = regexp.MustCompile(`(?m)^  # ([a-z_]+:|  )`)

func TestWhatInitDraftsForPostgresWorksOnceUncommented(t *testing.T) {
	t.Parallel()
	r := ordersRepo(t)
	Must(t, os.Remove(r.Path("plextest.yaml")))
	r.Run("init").Exits(0)
	r.Write("plextest.yaml", offered.ReplaceAllString(r.Read("plextest.yaml"), "  $1"))

	// The draft asks for the server's programs on PATH, and for a user other than root.
	const program = `#!/bin/sh
set -- "$(ls /usr/lib/postgresql/*/bin/"${0##*/}" | tail -n 1)" "$@"
[ "$(id -u)" = 0 ] || exec "$@"
chown nobody "$PLEXTEST_SERVICE_DIR"
cd /
exec setpriv --reuid nobody --regid nogroup --clear-groups "$@"
`
	r.Write("../bin/initdb", program)
	r.Write("../bin/postgres", program)
	r.Setenv("PATH=" + r.Path("../bin") + ":" + os.Getenv("PATH"))
	r.Run("integration", "--jobs=2", "./payments", "./refunds").Exits(0).Shows("2 passed")
}
