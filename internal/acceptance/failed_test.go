//go:build integration

package acceptance

import (
	"os"
	"testing"
)

func TestFailedIsRedWhileTheSourceIsBroken(t *testing.T) {
	r := newRepo(t, goMod+testFile("a/a_test.go", "", "func TestA(t *testing.T) { t.Fail() }"))
	r.run("unit").exits(1)
	source := r.read("a/a_test.go")
	r.write("a/a_test.go", source+"\nfunc slip( {\n")
	r.run("unit", "--failed").exits(1)
	r.write("a/a_test.go", source)
	r.run("unit").exits(1)
	r.write("go.mod", "broken\n")
	r.run("unit", "--failed").exits(1)
}

func TestFailedRemembersAKilledRun(t *testing.T) {
	r := newRepo(t, `
-- scripts/a_test.sh --
#!/bin/sh
test ! -e ../broken
-- scripts/b_test.sh --
#!/bin/sh
test ! -e ../hang || { touch ../hung; exec sleep 600; }
`)
	r.run("script").exits(0)
	r.write("../broken", "")
	r.write("../hang", "")
	p := r.start("script")
	p.awaitFile(r.path("../hung"))
	p.signal(os.Kill)
	p.wait()
	must(t, os.Remove(r.path("../hang")))
	r.run("script", "scripts/b_test.sh").exits(0)
	r.run("script", "--failed").exits(1)
}
