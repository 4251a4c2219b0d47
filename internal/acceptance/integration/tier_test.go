//go:build integration

package integration

import (
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestIntegrationRunsOnlyWhatTheTagChanges(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, TaggedFile("own/own_test.go")+`
func TestOwn(t *testing.T) {
	for _, name := range []string{"DOCKER_HOST", "TESTCONTAINERS_RYUK_DISABLED", "TESTCONTAINERS_SESSION_ID"} {
		kit.Mark(name, os.Getenv(name))
	}
	kit.Mark("args", os.Args[len(os.Args)-1]+os.Args[len(os.Args)-2]+os.Args[len(os.Args)-3])
	t.Attr("plextest.fixture.postgres", "61s")
}
-- store/store.go --
package store
-- store/real.go --
//go:build integration

package store
-- user/user_test.go --
package user

import (
	"testing"

	_ "example.com/shop/store"
)

func TestThroughDependency(t *testing.T) {}
-- plain/plain_test.go --
package plain

import "testing"

func TestPlain(t *testing.T) {}
`)
	o, run := r.RunJSON("integration", "--enforce-budgets")
	o.Exits(4).Shows("docker: "+r.Engine.Host+" (DOCKER_HOST); Ryuk off (the default)", "postgres")
	WantVerdicts(t, run, "TestOwn=pass", "TestThroughDependency=pass")
	if r.Marked("DOCKER_HOST") != r.Engine.Host || r.Marked("TESTCONTAINERS_RYUK_DISABLED") != "true" ||
		!strings.Contains(r.Marked("args"), "-test.parallel=1") {
		t.Errorf("the test got %s, %s and %s", r.Marked("DOCKER_HOST"), r.Marked("TESTCONTAINERS_RYUK_DISABLED"),
			r.Marked("args"))
	}

	session := r.Marked("TESTCONTAINERS_SESSION_ID")
	r.Setenv("TESTCONTAINERS_RYUK_DISABLED=true")
	r.Run("integration", "--ryuk", "--jobs", "2").Exits(0).Shows("Ryuk on (--ryuk)").Hides("cached")
	if r.Marked("TESTCONTAINERS_SESSION_ID") == session || r.Marked("TESTCONTAINERS_RYUK_DISABLED") != "false" ||
		strings.Contains(r.Marked("args"), "-test.parallel=1") {
		t.Errorf("the second run got %s, %s and %s", session, r.Marked("TESTCONTAINERS_RYUK_DISABLED"), r.Marked("args"))
	}

	r.Write("plextest.yaml", "integration: {packages: [./plain]}")
	_, run = r.RunJSON("integration")
	WantVerdicts(t, run, "TestPlain=pass")
	_, run = r.RunJSON("unit")
	WantVerdicts(t, run, "TestThroughDependency=pass")
}
