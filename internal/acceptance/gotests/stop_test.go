//go:build integration && unix

package gotests

import (
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

// hanging starts a child that ignores SIGTERM, records both processes' ids and hangs.
var hanging = GoMod + TestFile("shop_test.go", "fmt os os/exec os/signal syscall time", `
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
	r := NewRepo(t, hanging+"-- plextest.yaml --\nunit: {timeout: 1s}\n")
	o, run := r.RunJSON("unit")
	o.Exits(1).Shows("test timed out after 1s", "shop.waitForEver", "at shop_test.go:")
	WantVerdicts(t, run, "TestBefore=pass", "TestHangs=fail", "TestAfter=pass")
	AwaitEndOf(r, "../pids")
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
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "time", code)+"-- plextest.yaml --\nunit: {timeout: 1500ms}\n")
	r.Run("unit", "--", "-parallel=1").Exits(0)
}

func TestASignalEndsTheChildrenAndWritesTheReports(t *testing.T) {
	t.Parallel()
	for signal, code := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143} {
		t.Run(signal.String(), func(t *testing.T) {
			// Either package can be built first, and the other then never starts.
			toTwin := strings.NewReplacer(GoMod, "", "shop_test.go", "twin/shop_test.go", `"../pids`, `"../../pids`)
			twin := toTwin.Replace(hanging)
			r := NewRepo(t, hanging+twin)
			p := r.Start("unit", "--jobs=1", "--json=result.json", "--junit=junit.xml")
			p.AwaitFile(r.Path("../pids"))
			p.Signal(signal)
			p.Wait().Exits(code).Shows("INTERRUPTED")
			run, err := result.ReadFile(r.Path("result.json"))
			Must(t, err)
			WantVerdicts(t, run, "TestBefore=pass", "TestHangs=fail", "TestAfter=not_run", "TestBefore=not_run",
				"TestHangs=not_run", "TestAfter=not_run")
			if got := JUnitVerdicts(t, r.Read("junit.xml"))["TestAfter"]; !slices.Equal(got, []string{"error", "error"}) {
				t.Errorf("in JUnit, a test that never ran is %v", got)
			}
			AwaitEndOf(r, "../pids")
		})
	}
}

func TestASecondInterruptDoesNotWait(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, hanging)
	p := r.Start("unit", "--json=result.json")
	p.AwaitFile(r.Path("../pids"))
	p.Await("it ended", func() bool { return p.Cmd.Process.Signal(os.Interrupt) != nil })
	p.Wait().Exits(130).Hides("INTERRUPTED")
	AwaitEndOf(r, "../pids")
}
