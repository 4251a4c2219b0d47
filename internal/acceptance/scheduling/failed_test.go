//go:build integration

package scheduling

import (
	"os"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestFailedIsRedWhileTheSourceIsBroken(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("a/a_test.go", "", "func TestA(t *testing.T) { t.Fail() }"))
	r.Run("unit").Exits(1)
	source := r.Read("a/a_test.go")
	r.Write("a/a_test.go", source+"\nfunc slip( {\n")
	r.Run("unit", "--failed").Exits(1)
	r.Write("a/a_test.go", source)
	r.Run("unit").Exits(1)
	r.Write("go.mod", "broken\n")
	r.Run("unit", "--failed").Exits(1)
}

func TestFailedRemembersAKilledRun(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- scripts/a_test.sh --
#!/bin/sh
test ! -e ../broken
-- scripts/b_test.sh --
#!/bin/sh
test ! -e ../hang || { touch ../hung; exec sleep 600; }
`)
	r.Run("script").Exits(0)
	r.Write("../broken", "")
	r.Write("../hang", "")
	p := r.Start("script")
	p.AwaitFile(r.Path("../hung"))
	p.Signal(os.Kill)
	p.Wait()
	Must(t, os.Remove(r.Path("../hang")))
	r.Run("script", "scripts/b_test.sh").Exits(0)
	r.Run("script", "--failed").Exits(1)
}
