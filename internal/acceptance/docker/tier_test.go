//go:build integration

package docker

import (
	"os"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// careless leaves one of everything, waits if the mark "hold" is set, and checks
// that its containers are still there.
var careless = TaggedFile("shop_test.go") + `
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

func TestIntegrationCleansBeforeAndAfter(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, careless)
	r.StartContainer("stale", container.HostConfig{}, r.Label())
	r.Run("integration", "--keep").Exits(0).
		Shows("preclean: removed 1 container\n", "--keep: left container "+r.Prefix+"db ")
	r.WantLeft("container db", "container db-by-hand", "network unnamed")

	r.Mark("fail")
	const everything = "removed 2 containers, 1 network and 1 volume"
	r.Run("integration").Exits(1).Shows("preclean: "+everything, "cleanup: "+everything)
	r.WantClean()

	interrupted := r.StartHeld("integration")
	interrupted.Signal(os.Interrupt)
	interrupted.Wait().Exits(130).Shows("cleanup: " + everything)
	r.WantClean()
}

func TestNextRunRemovesWhatAKilledOneLeft(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, careless)
	killed := r.StartHeld("integration")
	killed.Signal(os.Kill)
	killed.Wait()
	r.WantLeft("container db", "container db-by-hand", "network unnamed")
	r.Run("integration").Exits(0).Shows("preclean: removed 2 containers, 1 network and 1 volume").Hides("spared")
	r.WantClean()
}

func TestTwoProjectsDoNotHarmEachOther(t *testing.T) {
	t.Parallel()
	first := NewDockerRepo(t, careless)
	second := first.NewRepo(careless)
	second.Setenv("NAME=second")

	one := first.StartHeld("integration")
	// The engine dates things to the second, and what names no run is spared for
	// any run that began in the same one.
	time.Sleep(time.Until(time.Now().Truncate(time.Second).Add(1100 * time.Millisecond)))
	two := second.StartHeld("integration")
	second.Run("preclean").Exits(0).Shows("removed nothing; spared 4 containers", "is alive", "may belong to")
	first.Mark("go")
	one.Wait().Exits(0)
	first.WantLeft("container seconddb", "container seconddb-by-hand", "network unnamed")
	second.Mark("go")
	two.Wait().Exits(0).Shows("preclean: spared ")
	first.WantClean()
	second.WantClean()
}

func TestProjectScopeLeavesOtherProjectsLeftovers(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, TaggedFile("shop_test.go")+`
func TestLeaves(t *testing.T) {
	kit.Leave(t, "db")
	kit.Leave(t, "cache", "reuse")
}
`)
	r.Setenv("PLEXTEST_PRECLEAN_SCOPE=project")
	r.StartContainer("theirs", container.HostConfig{}, r.Label(),
		"org.testcontainers.sessionId=plextest-0123456789ab-dead-1")
	r.Run("integration").Exits(0).Shows("preclean: removed nothing", "cleanup: removed 1 container", "marked for reuse")
	r.WantLeft("container theirs", "container cache")
	r.Run("preclean", "--force").Exits(0)
	r.WantLeft("container theirs")
}

func TestPrecleanBeforeARetrySparesOtherJobs(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, TaggedFile("flaky/flaky_test.go")+`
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
`+TaggedFile("steady/steady_test.go")+`
func TestSteady(t *testing.T) {
	kit.Leave(t, "steady")
	kit.LeaveByHand(t, "by-hand")
	kit.Mark("steady", "")
	kit.Await("retried")
	kit.Want(t, "steady", true)
	kit.Want(t, "by-hand", true)
}
`)
	o, run := r.RunJSON("integration", "--jobs", "2", "--retries", "1")
	o.Exits(0)
	WantVerdicts(t, run, "TestFlaky=flaky", "TestSteady=pass")
	r.WantClean()
}
