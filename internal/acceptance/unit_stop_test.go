//go:build integration && unix

package acceptance

import (
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

// hanging starts a child that ignores SIGTERM, records both processes' ids and hangs.
var hanging = goMod + testFile("shop_test.go", "fmt os os/exec os/signal syscall time", `
func TestBefore(t *testing.T) {}

func TestHangs(t *testing.T) {
	signal.Ignore(syscall.SIGTERM)
	child := exec.Command("sleep", "600")
	child.Start()
	os.WriteFile("../pids.tmp", fmt.Appendln(nil, os.Getpid(), child.Process.Pid), 0o666)
	os.Rename("../pids.tmp", "../pids")
	waitForEver()
}

func waitForEver() { time.Sleep(time.Hour) }

func TestAfter(t *testing.T) {}`)

func TestPerTestTimeout(t *testing.T) {
	r := newRepo(t, hanging+"-- plextest.yaml --\nunit: {timeout: 1s}\n")
	o, run := r.runJSON("unit")
	o.exits(1).shows("test timed out after 1s", "shop.waitForEver", "at shop_test.go:")
	wantVerdicts(t, run, "TestBefore=pass", "TestHangs=fail", "TestAfter=pass")
	awaitEndOf(r, "../pids")
}

func TestWaitingForATurnIsNotTimed(t *testing.T) {
	code := ""
	for _, name := range "ABCDEF" {
		code += "func Test" + string(name) + `(t *testing.T) {
	t.Parallel()
	t.Run("sub", func(t *testing.T) { t.Parallel(); time.Sleep(400 * time.Millisecond) })
}
`
	}
	r := newRepo(t, goMod+testFile("shop_test.go", "time", code)+"-- plextest.yaml --\nunit: {timeout: 1500ms}\n")
	r.run("unit", "--", "-parallel=1").exits(0)
}

func TestASignalEndsTheChildrenAndWritesTheReports(t *testing.T) {
	for signal, code := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143} {
		t.Run(signal.String(), func(t *testing.T) {
			// Either package can be built first, and the other then never starts.
			twin := strings.NewReplacer(goMod, "", "shop_test.go", "twin/shop_test.go", `"../pids`, `"../../pids`).Replace(hanging)
			r := newRepo(t, hanging+twin)
			p := r.start("unit", "--jobs=1", "--json=result.json", "--junit=junit.xml")
			p.awaitFile(r.path("../pids"))
			p.signal(signal)
			p.wait().exits(code).shows("INTERRUPTED")
			run, err := result.ReadFile(r.path("result.json"))
			must(t, err)
			wantVerdicts(t, run, "TestBefore=pass", "TestHangs=fail", "TestAfter=not_run", "TestBefore=not_run", "TestHangs=not_run", "TestAfter=not_run")
			if got := junitVerdicts(t, r.read("junit.xml"))["TestAfter"]; !slices.Equal(got, []string{"error", "error"}) {
				t.Errorf("in JUnit, a test that never ran is %v", got)
			}
			awaitEndOf(r, "../pids")
		})
	}
}

func TestASecondInterruptDoesNotWait(t *testing.T) {
	r := newRepo(t, hanging)
	p := r.start("unit", "--json=result.json")
	p.awaitFile(r.path("../pids"))
	p.await("it ended", func() bool { return p.cmd.Process.Signal(os.Interrupt) != nil })
	p.wait().exits(130).hides("INTERRUPTED")
	awaitEndOf(r, "../pids")
}
