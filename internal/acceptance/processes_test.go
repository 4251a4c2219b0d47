//go:build integration

package acceptance

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// awaitEndOf waits until the processes whose ids a file holds have ended.
func awaitEndOf(r *repo, pidFile string) {
	r.t.Helper()
	pids := strings.Fields(r.read(pidFile))
	if len(pids) == 0 {
		r.t.Fatalf("%s names no process", pidFile)
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		live := liveProcesses(r)
		if pids = slices.DeleteFunc(pids, func(pid string) bool { return !live[pid] }); len(pids) == 0 {
			return
		}
		if time.Now().After(deadline) {
			r.t.Fatalf("the processes %v are still alive", pids)
		}
	}
}

// liveProcesses lists them all: asked for one, a broken ps would answer as it does for one that has gone.
func liveProcesses(r *repo) map[string]bool {
	r.t.Helper()
	live := map[string]bool{}
	for line := range strings.Lines(r.tool("ps", "-A", "-o", "pid=", "-o", "stat=").exits(0).stdout) {
		if fields := strings.Fields(line); len(fields) == 2 && fields[1][0] != 'Z' {
			live[fields[0]] = true
		}
	}
	if !live[strconv.Itoa(os.Getpid())] {
		r.t.Fatal("ps does not list even this process")
	}
	return live
}
