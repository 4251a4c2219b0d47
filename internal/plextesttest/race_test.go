//go:build integration

package plextesttest

import (
	"os"
	"strings"
	"testing"
)

const racyModule = GoMod + `
-- main.go --
package main

import "os"

func race() {
	count := 0
	done := make(chan bool)
	go func() {
		count++
		done <- true
	}()
	count++
	<-done
}

func main() {
	race()
	os.Exit(1)
}
-- main_test.go --
package main

import "testing"

func TestRaces(t *testing.T) { race() }
`

// Each case runs in a process of its own, since it may have to fail.
func TestARaceInAProgramFailsTheTestThatRanIt(t *testing.T) {
	const goCommand = "RACY_GO_COMMAND"
	if command := os.Getenv(goCommand); command != "" {
		NewRepo(t, racyModule).Tool("go", command, "-race", ".").Exits(1).Shows("DATA RACE")
		return
	}
	self, err := os.Executable()
	Must(t, err)
	// The inner test's output is kept from this one's own check.
	rerun := func(command string) string {
		r := NewRepo(t, "")
		r.Setenv(goCommand + "=" + command)
		r.Tool("sh", "-c", `"$0" -test.run="$1" >log 2>&1`, self, t.Name())
		return r.Read("log")
	}
	if log := rerun("run"); !strings.Contains(log, "--- FAIL") || !strings.Contains(log, "has a data race") {
		t.Errorf("a program's race went unnoticed:\n%s", log)
	}
	// Under make cover, a line about coverage follows.
	if log := rerun("test"); !strings.HasPrefix(log, "PASS\n") {
		t.Errorf("a race in a fixture's test counted as the program's:\n%s", log)
	}
}
