//go:build integration && unix

package watch

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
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

func TestWatchRunsWhatEachSaveReaches(t *testing.T) {
	t.Parallel()
	for name, args := range map[string][]string{
		"cached":   {"unit", "--junit", "junit.xml"},
		"uncached": {"unit", "--", "-count=1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := NewRepo(t, watchedShop)
			w := r.Watch(args...)
			w.Next("PASS").Shows("shop/cart", "shop/door")

			// An editor saves by renaming.
			r.Write("price/price.go~", "package price\n\nfunc Of() int { return 2 }\n")
			Must(t, os.Rename(r.Path("price/price.go~"), r.Path("price/price.go")))
			w.Next("changed: price/price.go").Shows("the price is wrong").Hides("shop/door")

			r.Write("new/deep/deep_test.go", "package deep\n\nimport \"testing\"\n\nfunc TestNew(t *testing.T) {}\n")
			w.Next("shop/new/deep").Shows("the price is wrong").Hides("shop/door")

			Must(t, os.RemoveAll(r.Path("cart")))
			w.Next("changed: cart/cart_test.go").Hides("FAIL")

			r.Write("go.mod", "module example.test/store\n\ngo 1.24\n")
			w.Next("changed: go.mod").Shows("store/door")

			w.Signal(syscall.SIGINT)
			w.Wait().Exits(130).Hides("changed: junit.xml")
		})
	}
}

func TestWatchFollowsASwitchOfBranches(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, watchedShop)
	r.CommitAll()
	r.Git("switch", "-c", "dearer")
	r.Write("price/price.go", "package price\n\nfunc Of() int { return 2 }\n")
	r.Add(TestFile("till/till_test.go", "", "func TestRings(t *testing.T) {}"))
	r.Git("add", ".")
	r.Git("commit", "-m", "Raise the price")
	r.Git("switch", "main")
	w := r.Watch("unit")
	w.Next("PASS")
	r.Git("switch", "dearer")
	w.Next("shop/till").Shows("the price is wrong").Hides("shop/door")
	r.Git("switch", "main")
	w.Next("PASS: 2 passed")
}

func TestTheEditedPackageGoesBeforeThoseThatMayReadAnyFile(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, watchedShop+
		TestFile("agent/agent_test.go", "os/exec", `func TestStarts(t *testing.T) { exec.Command("true").Run() }`))
	w := r.Watch("unit", "--jobs=1")
	w.Next("PASS")
	r.Write("door/door_test.go", r.Read("door/door_test.go")+"\nfunc TestShuts(t *testing.T) {}\n")
	printed := w.Next("changed: door/door_test.go").Shows("shop/door", "shop/agent").Output
	if strings.Index(printed, "shop/agent") < strings.Index(printed, "shop/door") {
		t.Errorf("the edited package waited:\n%s", printed)
	}
}

func TestANewerSaveCancelsTheRun(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, watchedShop)
	started := filepath.Join(t.TempDir(), "started")
	passing := r.Read("door/door_test.go")
	r.Write("door/door_test.go", `package door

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
	r.Setenv("STARTED=" + started)
	w := r.Watch("unit")
	w.AwaitFile(started)
	r.Write("door/door_test.go", passing)
	w.Next("changed: door/door_test.go").Shows("shop/door", "PASS").Hides("FAIL", "interrupted")
}

func TestWatchHoldsServicesUntilTheConfigChanges(t *testing.T) {
	t.Parallel()
	const config = "script:\n  setup: ['echo up >>$EVENTS; echo PORT=7 >>$PLEXTEST_ENV_FILE']\n" +
		"  teardown: ['echo down >>$EVENTS']\n"
	const script = "#!/bin/sh\necho test $PORT >>$EVENTS\ndate +%N >scratch.txt\n"
	r := NewRepo(t, "")
	events := filepath.Join(t.TempDir(), "events")
	r.Write("plextest.yaml", config)
	r.Write("scripts/a_test.sh", script)
	r.Setenv("EVENTS=" + events)
	w := r.Watch("script")
	w.Next("PASS")
	r.Write("scripts/a_test.sh", script+"# Edited.\n")
	w.Next("changed: scripts/a_test.sh").Shows("PASS")

	r.Write("plextest.yaml", "no_such_key: {}\n")
	w.Next("changed: plextest.yaml")
	r.Write("plextest.yaml", strings.Replace(config, "=7", "=8", 1))
	w.Next("changed: plextest.yaml").Shows("PASS")
	w.Signal(syscall.SIGTERM)
	w.Wait().Exits(143).Shows("no_such_key")

	got, err := os.ReadFile(events)
	Must(t, err)
	if want := "up\ntest 7\ntest 7\ndown\nup\ntest 8\ndown\n"; string(got) != want {
		t.Errorf("the events were %q, want %q", got, want)
	}
}

func TestWatchNamesAFileThatAppearedDuringItsFirstRun(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- scripts/a_test.sh --\ntest ! -e fixture.json || exit 1\necho 1 >fixture.json\nsleep 1\n")
	w := r.Watch("script")
	w.Next("PASS").Shows("as new in the first run: fixture.json; if you saved")
	r.Write("fixture.json", "2")
	w.Next("changed: fixture.json").Shows("FAIL")
}

func TestWatchFollowsAnIgnoredLogThatATestReads(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+"-- .gitignore --\nsamples\n-- samples/a.log --\n"+TestFile("a_test.go", "os", `
func TestOneSample(t *testing.T) { if all, _ := os.ReadDir("samples"); len(all) != 1 { t.Fail() } }`))
	w := r.Watch("unit")
	w.Next("PASS")
	// The paths are taken over just after the run, and a save waits for that.
	r.Write("a.txt", "")
	w.Next("changed: a.txt")
	r.Write("samples/b.log", "")
	w.Next("changed: samples/b.log").Shows("FAIL")
}

func TestWatchEndsWhenItsReaderHasGone(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, watchedShop)
	r.Launch("sh", "-c", `"$0" unit --watch | grep -m1 ^watching`, Binary).Wait().Exits(0)
}
