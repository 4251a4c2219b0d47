//go:build integration

package docker

import (
	"context"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

func TestStepSaysWhatItCannotRemove(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, TaggedFile("shop_test.go")+`func TestLeaks(t *testing.T) { kit.LeaveByHand(t, "by-hand") }`)
	other, err := docker.Begin(&cache.Cache{Dir: t.TempDir()}, t.TempDir())
	Must(t, err)
	Must(t, other.Announce(t.Context(), r.Engine, config.Preclean{Labels: []string{r.Label()}}))
	defer other.End(context.Background())
	r.Run("integration", "--step").Exits(0).Shows(
		"appeared during TestLeaks and stays for the next step: it may belong to "+string(other.ID),
		"cleanup: spared container "+r.Prefix+"by-hand")
	r.WantLeft("container by-hand")
}

func TestStepIsolatesStopsAndResumes(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, `
-- plextest.yaml --
images: [{name: {{prefix}}app, context: app}]
-- app/Dockerfile --
FROM scratch
COPY Dockerfile /
-- count-links --
#!/bin/sh
case "$1 $2" in */link\ -V*) ;; */link\ *) echo link >> "$MARKS/links" ;; esac
exec "$@"
`+TaggedFile("a/a_test.go")+`
var shared bool

func TestZLeaks(t *testing.T) {
	shared = true
	kit.Leave(t, "leak")
}

func TestTidy(t *testing.T) {
	if shared {
		t.Error("the process has run another test")
	}
	kit.Want(t, "leak", false)
	kit.Leave(t, "tidy", "tidy")
}

func TestSame(t *testing.T) { kit.LeaveByHand(t, "by-hand") }
`+TaggedFile("b/b_test.go")+`
func TestSame(t *testing.T) {
	kit.Want(t, "by-hand", false)
	if !kit.Marked("fixed") {
		t.Fail()
	}
}

func TestAfter(t *testing.T) {}
`)
	toolexec := "-toolexec=" + r.Path("count-links")
	o, run := r.RunJSON("integration", "--step", "--jobs", "4", "--", toolexec)
	o.Exits(1).Shows(
		"step 1/5: TestZLeaks", "step 2/5: TestTidy", "step 4/5: TestSame",
		"TestZLeaks leaked container "+r.Prefix+"leak ", "TestSame leaked container "+r.Prefix+"by-hand ",
		"resume with: plextest integration --step --from example.com/shop/b.TestSame -- ",
	).Hides("TestTidy leaked", "step 5/5")
	WantVerdicts(t, run, "TestZLeaks=pass", "TestTidy=pass", "TestSame=pass", "TestSame=fail", "TestAfter=not_run")
	want := result.Attr{Key: "plextest.leaked", Value: "container " + r.Prefix + "leak (" + r.Sleeper + ")"}
	for _, test := range run.Tiers[0].Rows() {
		if test.Name == "TestZLeaks" && (len(test.Attrs) != 1 || test.Attrs[0] != want) {
			t.Errorf("the leak is reported as %v", test.Attrs)
		}
	}
	links := strings.Count(r.Marked("links"), "link")
	builds := strings.Count(o.Output, "ok    image")
	if links != 2 || builds != 1 {
		t.Errorf("two packages and an image took %d links and %d builds", links, builds)
	}
	r.WantClean()

	r.Mark("fixed")
	o, run = r.RunJSON("integration", "--step", "--from", "example.com/shop/b.TestSame")
	o.Exits(0).Hides("resume with")
	WantVerdicts(t, run, "TestSame=pass", "TestAfter=pass")
	r.Run("integration", "--from", "TestAftre").Exits(2).Shows(`did you mean "TestAfter"`)
}
