//go:build integration

package acceptance

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"
)

// taggedFile starts a fixture's test file.
func taggedFile(name string) string {
	return "\n-- " + name + " --\n" + `//go:build integration

package shop

import (
	"os"
	"testing"

	"example.com/shop/kit"
)

var _, _ = os.Getenv, kit.Mark
`
}

func TestIntegrationRunsOnlyWhatTheTagChanges(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, taggedFile("own/own_test.go")+`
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
	o, run := r.runJSON("integration", "--enforce-budgets")
	o.exits(4).shows("docker: "+r.engine.Host+" (DOCKER_HOST); Ryuk off (the default)", "postgres")
	wantVerdicts(t, run, "TestOwn=pass", "TestThroughDependency=pass")
	if r.marked("DOCKER_HOST") != r.engine.Host || r.marked("TESTCONTAINERS_RYUK_DISABLED") != "true" ||
		!strings.Contains(r.marked("args"), "-test.parallel=1") {
		t.Errorf("the test got %s, %s and %s", r.marked("DOCKER_HOST"), r.marked("TESTCONTAINERS_RYUK_DISABLED"), r.marked("args"))
	}

	session := r.marked("TESTCONTAINERS_SESSION_ID")
	r.setenv("TESTCONTAINERS_RYUK_DISABLED=true")
	r.run("integration", "--ryuk", "--jobs", "2").exits(0).shows("Ryuk on (--ryuk)").hides("cached")
	if r.marked("TESTCONTAINERS_SESSION_ID") == session || r.marked("TESTCONTAINERS_RYUK_DISABLED") != "false" ||
		strings.Contains(r.marked("args"), "-test.parallel=1") {
		t.Errorf("the second run got %s, %s and %s", session, r.marked("TESTCONTAINERS_RYUK_DISABLED"), r.marked("args"))
	}

	r.write("plextest.yaml", "integration: {packages: [./plain]}")
	_, run = r.runJSON("integration")
	wantVerdicts(t, run, "TestPlain=pass")
	_, run = r.runJSON("unit")
	wantVerdicts(t, run, "TestThroughDependency=pass")
}

// careless leaves one of everything, waits if the mark "hold" is set, and checks
// that its containers are still there.
var careless = taggedFile("shop_test.go") + `
func TestCareless(t *testing.T) {
	name := os.Getenv("NAME") + "db"
	kit.Want(t, "stale", false)
	kit.Leave(t, name, "network", "volume")
	kit.LeaveByHand(t, name+"-by-hand")
	// The mark is taken away as soon as this has started.
	held := kit.Marked("hold")
	if kit.Mark("started", ""); held {
		kit.Await("go")
	}
	kit.Want(t, name, true)
	kit.Want(t, name+"-by-hand", true)
	if kit.Marked("fail") {
		t.Fail()
	}
}
`

func (r *dockerRepo) startHeld(args ...string) *process {
	r.t.Helper()
	r.mark("hold")
	_ = os.Remove(r.markPath("started"))
	p := r.start(args...)
	p.awaitFile(r.markPath("started"))
	must(r.t, os.Remove(r.markPath("hold")))
	return p
}

// wantClean also covers the named volume, which has only testcontainers' labels.
func (r *dockerRepo) wantClean() {
	r.t.Helper()
	r.wantLeft()
	if volumes := append(r.leases(), r.volumesNamed(r.prefix+"db")...); len(volumes) > 0 {
		r.t.Fatalf("these volumes are left: %q", volumes)
	}
}

func TestIntegrationCleansBeforeAndAfter(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, careless)
	r.startContainer("stale", container.HostConfig{}, r.label())
	r.run("integration", "--keep").exits(0).shows("preclean: removed 1 container\n", "--keep: left container "+r.prefix+"db ")
	r.wantLeft("container db", "container db-by-hand", "network unnamed")

	r.mark("fail")
	const everything = "removed 2 containers, 1 network and 1 volume"
	r.run("integration").exits(1).shows("preclean: "+everything, "cleanup: "+everything)
	r.wantClean()

	interrupted := r.startHeld("integration")
	interrupted.signal(os.Interrupt)
	interrupted.wait().exits(130).shows("cleanup: " + everything)
	r.wantClean()
}

func TestNextRunRemovesWhatAKilledOneLeft(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, careless)
	killed := r.startHeld("integration")
	killed.signal(os.Kill)
	killed.wait()
	r.wantLeft("container db", "container db-by-hand", "network unnamed")
	r.run("integration").exits(0).shows("preclean: removed 2 containers, 1 network and 1 volume").hides("spared")
	r.wantClean()
}

func TestTwoProjectsDoNotHarmEachOther(t *testing.T) {
	t.Parallel()
	first := newDockerRepo(t, careless)
	second := first.newRepo(careless)
	second.setenv("NAME=second")

	one := first.startHeld("integration")
	// The engine dates things to the second, and what names no run is spared for
	// any run that began in the same one.
	time.Sleep(time.Until(time.Now().Truncate(time.Second).Add(1100 * time.Millisecond)))
	two := second.startHeld("integration")
	second.run("preclean").exits(0).shows("removed nothing; spared 4 containers", "is alive", "may belong to")
	first.mark("go")
	one.wait().exits(0)
	first.wantLeft("container seconddb", "container seconddb-by-hand", "network unnamed")
	second.mark("go")
	two.wait().exits(0).shows("preclean: spared ")
	first.wantClean()
	second.wantClean()
}

func TestProjectScopeLeavesOtherProjectsLeftovers(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, taggedFile("shop_test.go")+`
func TestLeaves(t *testing.T) {
	kit.Leave(t, "db")
	kit.Leave(t, "cache", "reuse")
}
`)
	r.setenv("PLEXTEST_PRECLEAN_SCOPE=project")
	r.startContainer("theirs", container.HostConfig{}, r.label(), "org.testcontainers.sessionId=plextest-0123456789ab-dead-1")
	r.run("integration").exits(0).shows("preclean: removed nothing", "cleanup: removed 1 container", "marked for reuse")
	r.wantLeft("container theirs", "container cache")
	r.run("preclean", "--force").exits(0)
	r.wantLeft("container theirs")
}

func TestPrecleanBeforeARetrySparesOtherJobs(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, taggedFile("flaky/flaky_test.go")+`
func TestFlaky(t *testing.T) {
	kit.Await("steady")
	if !kit.Marked("failed") {
		kit.Leave(t, "flaky")
		kit.Mark("failed", "")
		t.FailNow()
	}
	defer kit.Mark("retried", "")
	kit.Want(t, "flaky", false)
}
`+taggedFile("steady/steady_test.go")+`
func TestSteady(t *testing.T) {
	kit.Leave(t, "steady")
	kit.LeaveByHand(t, "by-hand")
	kit.Mark("steady", "")
	kit.Await("retried")
	kit.Want(t, "steady", true)
	kit.Want(t, "by-hand", true)
}
`)
	o, run := r.runJSON("integration", "--jobs", "2", "--retries", "1")
	o.exits(0)
	wantVerdicts(t, run, "TestFlaky=flaky", "TestSteady=pass")
	r.wantClean()
}
