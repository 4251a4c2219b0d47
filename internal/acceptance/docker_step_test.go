//go:build integration

package acceptance

import (
	"context"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/result"
)

func TestStepSaysWhatItCannotRemove(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, taggedFile("shop_test.go")+`func TestLeaks(t *testing.T) { kit.LeaveByHand(t, "by-hand") }`)
	other, err := docker.Begin(&cache.Cache{Dir: t.TempDir()}, t.TempDir())
	must(t, err)
	must(t, other.Announce(t.Context(), r.engine, config.Preclean{Labels: []string{r.label()}}))
	defer other.End(context.Background())
	r.run("integration", "--step").exits(0).shows(
		"appeared during TestLeaks and stays for the next step: it may belong to "+string(other.ID), "cleanup: spared container "+r.prefix+"by-hand")
	r.wantLeft("container by-hand")
}

func TestStepIsolatesStopsAndResumes(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, `
-- plextest.yaml --
images: [{name: {{prefix}}app, context: app}]
-- app/Dockerfile --
FROM scratch
COPY Dockerfile /
-- count-links --
#!/bin/sh
case "$1 $2" in */link\ -V*) ;; */link\ *) echo link >> "$MARKS/links" ;; esac
exec "$@"
`+taggedFile("a/a_test.go")+`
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
`+taggedFile("b/b_test.go")+`
func TestSame(t *testing.T) {
	kit.Want(t, "by-hand", false)
	if !kit.Marked("fixed") {
		t.Fail()
	}
}

func TestAfter(t *testing.T) {}
`)
	toolexec := "-toolexec=" + r.path("count-links")
	o, run := r.runJSON("integration", "--step", "--jobs", "4", "--", toolexec)
	o.exits(1).shows(
		"step 1/5: TestZLeaks", "step 2/5: TestTidy", "step 4/5: TestSame",
		"TestZLeaks leaked container "+r.prefix+"leak ", "TestSame leaked container "+r.prefix+"by-hand ",
		"resume with: plextest integration --step --from example.com/shop/b.TestSame -- ",
	).hides("TestTidy leaked", "step 5/5")
	wantVerdicts(t, run, "TestZLeaks=pass", "TestTidy=pass", "TestSame=pass", "TestSame=fail", "TestAfter=not_run")
	want := result.Attr{Key: "plextest.leaked", Value: "container " + r.prefix + "leak (" + r.sleeper + ")"}
	for _, test := range run.Tiers[0].Rows() {
		if test.Name == "TestZLeaks" && (len(test.Attrs) != 1 || test.Attrs[0] != want) {
			t.Errorf("the leak is reported as %v", test.Attrs)
		}
	}
	if links, builds := strings.Count(r.marked("links"), "link"), strings.Count(o.output, "ok    image"); links != 2 || builds != 1 {
		t.Errorf("two packages and an image took %d links and %d builds", links, builds)
	}
	r.wantClean()

	r.mark("fixed")
	o, run = r.runJSON("integration", "--step", "--from", "example.com/shop/b.TestSame")
	o.exits(0).hides("resume with")
	wantVerdicts(t, run, "TestSame=pass", "TestAfter=pass")
	r.run("integration", "--from", "TestAftre").exits(2).shows(`did you mean "TestAfter"`)
}
