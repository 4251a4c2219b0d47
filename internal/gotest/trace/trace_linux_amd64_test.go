package trace

import (
	"bytes"
	"cmp"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/runner"
)

const firstTest = `printf '\026=== RUN   TestA\n'`

// traced runs a script in a folder that holds the file a/word, and a link to a.
func traced(t *testing.T, request Request, script string) (dir string, report Report, exit runner.Exit, output string) {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	self, _ := os.Executable()
	if err = cmp.Or(err, os.Mkdir(dir+"/a", 0o777), os.WriteFile(dir+"/a/word", []byte("good\n"), 0o666), os.Symlink("a", dir+"/link")); err != nil {
		t.Fatal(err)
	}
	var printed bytes.Buffer
	env := []string{"PATH=" + os.Getenv("PATH"), "GODEBUG=inittrace=1", "SELF=" + self}
	command := runner.Command{Args: []string{"/bin/sh", "-c", script}, Dir: dir, Env: env, Output: &printed}
	wait := Start(t.Context(), self, request, &command)
	if exit, err = runner.Exec(t.Context(), command); err != nil {
		t.Fatal(err)
	}
	if report = wait(); report.GaveUp == errUnavailable.Error() {
		t.Skip("this system forbids ptrace")
	}
	return dir, report, exit, printed.String()
}

var whole = Request{Whole, 100_000}

func TestEveryWayToAFileIsSeen(t *testing.T) {
	for script, want := range map[string]map[string]Use{
		"cat a/word":                      {"a": Named, "a/word": Named, "link": 0},
		"(cd a; sh -c 'test -e missing')": {"a/missing": Named, "a/word": 0},
		"ls a":                            {"a": Listed},
		"find a -size +0":                 {"a": Listed, "a/word": Named},
		"cat link/word":                   {"link": Subtree, "a/word": Named},
		"cat /proc/self/cwd/a/../a/word":  {"a/word": Named},
		"ln -s a/word x; cat x; unlink x": {"a/word": Named},
		"mv a b; cat b/word; mv b a":      {"a": Subtree},
	} {
		dir, report, _, _ := traced(t, whole, script)
		for name, use := range want {
			if got := report.Paths[filepath.Join(dir, name)]; got != use || report.Scope != Whole {
				t.Errorf("%s: %s has use %d in scope %d, want %d; %s", script, name, got, report.Scope, use, report.GaveUp)
			}
		}
	}
}

func TestATracedProcessKeepsItsVariablesSignalsAndStatus(t *testing.T) {
	_, _, exit, output := traced(t, whole, `trap 'echo caught' USR1; kill -USR1 $$; echo $GODEBUG; test -e /dev/fd/3 || kill -KILL $$`)
	if output != "caught\ninittrace=1\n" || exit.Status != "signal: killed" {
		t.Errorf("%s, after %q", exit.Status, output)
	}
}

func TestATraceOfTheStartUpEndsAtTheFirstTest(t *testing.T) {
	dir, report, _, output := traced(t, Request{StartUp, 1000}, "test -e early; "+firstTest+"; test -e late; grep TracerPid /proc/$$/status")
	if report.Scope != StartUp || report.Slowed || report.Paths[dir+"/early"] != Named || report.Paths[dir+"/late"] != 0 || !strings.HasSuffix(output, "\t0\n") {
		t.Errorf("%+v, after %q", report, output)
	}
	if _, report, _, _ := traced(t, Request{StartUp, 1000}, "sleep 0 & "+firstTest); report.Scope != None {
		t.Errorf("with a child from the start-up, the scope is %d", report.Scope)
	}
}

func TestMain(m *testing.M) {
	if address := os.Getenv("DIAL"); address != "" {
		_, _ = net.Dial("unix", address)
		return
	}
	m.Run()
}

func TestTheTracerLetsGoOfWhatItCouldMissOrDisturb(t *testing.T) {
	server, err := net.Listen("unix", filepath.Join(t.TempDir(), "s"))
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	setuid := filepath.Join(t.TempDir(), "true")
	if output, err := exec.Command("install", "-m", "4755", "/bin/true", setuid).CombinedOutput(); err != nil {
		t.Fatal(err, output)
	}
	for reason, script := range map[string]string{
		"too many system calls": "i=0; while [ $i -lt 2000 ]; do test -e a; i=$((i+1)); done",
		"talks to a server":     "DIAL=" + server.Addr().String() + ` "$SELF"`,
		"ptrace":                `"$SELF" -test.run=KeepsItsVariables -test.v | grep 'PASS: Test'`,
		"privileges":            setuid,
		"stopped by a signal":   "sleep 9 & kill -STOP $!; until grep -q 'T .stopped' /proc/$!/status; do :; done; kill -KILL $!",
	} {
		calls := map[bool]int{true: 1000, false: whole.MostCalls}[reason == "too many system calls"]
		_, report, exit, output := traced(t, Request{Whole, calls}, firstTest+"; "+script+" && cat a/word")
		if report.Scope != StartUp || !strings.Contains(report.GaveUp, reason) || !exit.OK() || !strings.HasSuffix(output, "good\n") {
			t.Errorf("%s: scope %d, gave up as %q; %s after %q", reason, report.Scope, report.GaveUp, exit.Status, output)
		}
	}
}

func TestABinaryRunsThoughItsTracerNeverComes(t *testing.T) {
	self, _ := os.Executable()
	command := runner.Command{Args: []string{"/bin/true"}}
	wait := Start(t.Context(), "/bin/false", whole, &command)
	command.Args[0] = self
	if exit, err := runner.Exec(t.Context(), command); err != nil || !exit.OK() || wait().Scope != None {
		t.Error(exit, err)
	}
}
