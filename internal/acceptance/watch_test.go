//go:build integration && unix

package acceptance

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const watchedShop = `
-- go.mod --
module example.test/shop

go 1.24
-- price/price.go --
package price

func Of() int { return 1 }
-- cart/cart_test.go --
package cart

import (
	"testing"

	"example.test/shop/price"
)

func TestTotal(t *testing.T) {
	if price.Of() != 1 {
		t.Fatal("the price is wrong")
	}
}
-- door/door_test.go --
package door

import "testing"

func TestOpens(t *testing.T) {}
`

// watching is plextest --watch, piped.
type watching struct {
	*process
	read int
}

func (r *repo) watch(args ...string) *watching {
	return &watching{process: r.start(append([]string{args[0], "--watch"}, args[1:]...)...)}
}

// next returns what is printed until plextest waits again, having shown a text.
func (w *watching) next(text string) outcome {
	w.t.Helper()
	var printed string
	w.await("a run showed "+text, func() bool {
		printed = w.stdout.String()[w.read:]
		_, after, shown := strings.Cut(printed, text)
		return shown && strings.HasSuffix(after, "watching for changes\n")
	})
	w.read += len(printed)
	return outcome{t: w.t, args: w.cmd.Args, stdout: printed, output: printed}
}

func TestWatchRunsWhatEachSaveReaches(t *testing.T) {
	t.Parallel()
	for name, args := range map[string][]string{"cached": {"unit", "--junit", "junit.xml"}, "uncached": {"unit", "--", "-count=1"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRepo(t, watchedShop)
			w := r.watch(args...)
			w.next("PASS").shows("shop/cart", "shop/door")

			// An editor saves by renaming.
			r.write("price/price.go~", "package price\n\nfunc Of() int { return 2 }\n")
			must(t, os.Rename(r.path("price/price.go~"), r.path("price/price.go")))
			w.next("changed: price/price.go").shows("the price is wrong").hides("shop/door")

			r.write("new/deep/deep_test.go", "package deep\n\nimport \"testing\"\n\nfunc TestNew(t *testing.T) {}\n")
			w.next("shop/new/deep").shows("the price is wrong").hides("shop/door")

			must(t, os.RemoveAll(r.path("cart")))
			w.next("changed: cart/cart_test.go").hides("FAIL")

			r.write("go.mod", "module example.test/store\n\ngo 1.24\n")
			w.next("changed: go.mod").shows("store/door")

			w.signal(syscall.SIGINT)
			w.wait().exits(130).hides("changed: junit.xml")
		})
	}
}

func TestWatchFollowsASwitchOfBranches(t *testing.T) {
	t.Parallel()
	r := newRepo(t, watchedShop)
	r.commitAll()
	r.git("switch", "-c", "dearer")
	r.write("price/price.go", "package price\n\nfunc Of() int { return 2 }\n")
	r.add(testFile("till/till_test.go", "", "func TestRings(t *testing.T) {}"))
	r.git("add", ".")
	r.git("commit", "-m", "Raise the price")
	r.git("switch", "main")
	w := r.watch("unit")
	w.next("PASS")
	r.git("switch", "dearer")
	w.next("shop/till").shows("the price is wrong").hides("shop/door")
	r.git("switch", "main")
	w.next("PASS: 2 passed")
}

func TestTheEditedPackageGoesBeforeThoseThatMayReadAnyFile(t *testing.T) {
	t.Parallel()
	r := newRepo(t, watchedShop+testFile("agent/agent_test.go", "os/exec", `func TestStarts(t *testing.T) { exec.Command("true").Run() }`))
	w := r.watch("unit", "--jobs=1")
	w.next("PASS")
	r.write("door/door_test.go", r.read("door/door_test.go")+"\nfunc TestShuts(t *testing.T) {}\n")
	printed := w.next("changed: door/door_test.go").shows("shop/door", "shop/agent").output
	if strings.Index(printed, "shop/agent") < strings.Index(printed, "shop/door") {
		t.Errorf("the edited package waited:\n%s", printed)
	}
}

func TestANewerSaveCancelsTheRun(t *testing.T) {
	t.Parallel()
	r, started := newRepo(t, watchedShop), filepath.Join(t.TempDir(), "started")
	passing := r.read("door/door_test.go")
	r.write("door/door_test.go", `package door

import (
	"os"
	"testing"
	"time"
)

func TestOpens(t *testing.T) {
	os.WriteFile(os.Getenv("STARTED"), nil, 0o666)
	time.Sleep(time.Hour)
}
`)
	r.setenv("STARTED=" + started)
	w := r.watch("unit")
	w.awaitFile(started)
	r.write("door/door_test.go", passing)
	w.next("changed: door/door_test.go").shows("shop/door", "PASS").hides("FAIL", "interrupted")
}

func TestWatchHoldsServicesUntilTheConfigChanges(t *testing.T) {
	t.Parallel()
	const config = "script:\n  setup: ['echo up >>$EVENTS; echo PORT=7 >>$PLEXTEST_ENV_FILE']\n  teardown: ['echo down >>$EVENTS']\n"
	const script = "#!/bin/sh\necho test $PORT >>$EVENTS\ndate +%N >scratch.txt\n"
	r, events := newRepo(t, ""), filepath.Join(t.TempDir(), "events")
	r.write("plextest.yaml", config)
	r.write("scripts/a_test.sh", script)
	r.setenv("EVENTS=" + events)
	w := r.watch("script")
	w.next("PASS")
	r.write("scripts/a_test.sh", script+"# Edited.\n")
	w.next("changed: scripts/a_test.sh").shows("PASS")

	r.write("plextest.yaml", "no_such_key: {}\n")
	w.next("changed: plextest.yaml")
	r.write("plextest.yaml", strings.Replace(config, "=7", "=8", 1))
	w.next("changed: plextest.yaml").shows("PASS")
	w.signal(syscall.SIGTERM)
	w.wait().exits(143).shows("no_such_key")

	got, err := os.ReadFile(events)
	must(t, err)
	if want := "up\ntest 7\ntest 7\ndown\nup\ntest 8\ndown\n"; string(got) != want {
		t.Errorf("the events were %q, want %q", got, want)
	}
}

func TestWatchKeepsRealComposeServicesUpForTheIntegrationTier(t *testing.T) {
	r := newComposeRepo(t, strings.Replace(webStack, "\nscript:\n", "\nintegration:\n  packages: [./web]\n", 1)+testFile("web/web_test.go", "io net/http os", `
func TestStartedOnce(t *testing.T) {
	reply, err := http.Get("http://" + os.Getenv("WEB") + "/starts")
	if err != nil {
		t.Fatal(err)
	}
	if starts, _ := io.ReadAll(reply.Body); string(starts) != "started\n" {
		t.Errorf("%q", starts)
	}
}`))
	w := r.watch("integration")
	w.next("PASS: 1 passed")
	before := r.services()
	r.write("web/web_test.go", r.read("web/web_test.go")+"\nfunc TestMore(t *testing.T) {}\n")
	w.next("changed: web/web_test.go").shows("PASS: 2 passed")
	if after := r.services(); len(before) != 3 || !slices.Equal(before, after) {
		t.Errorf("the engine had %q, and now has %q", before, after)
	}
	w.signal(syscall.SIGINT)
	w.wait().exits(130)
	r.wantNoServices()
}
