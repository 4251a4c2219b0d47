package docker

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/cache"
)

var loaded = time.Now()

func TestThisProcess(t *testing.T) {
	// A start that was misread would be off by the system's uptime, or by decades.
	if p := ThisProcess(); p.PID != os.Getpid() || loaded.Sub(time.UnixMilli(p.Started)).Abs() > time.Minute {
		t.Errorf("got %+v, and the package was loaded at %d", p, loaded.UnixMilli())
	}
}

func TestAnOldLibrarysSessionMapsToItsRun(t *testing.T) {
	session := func(pid, started int) string {
		return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "testcontainers-go:%d:%d", pid, started)))
	}
	sessions := []string{session(7, 49_000), session(8, 50_120), session(7, 90_000), session(0, 0), "", "other"}
	got := RunsOfSessions(sessions, []Lease{
		{Run: "released"},
		{Run: "first", Process: Process{7, 50_120}},
		{Run: "second", Process: Process{7, 50_120}},
		{Run: "third", Process: Process{8, 50_120}},
	})
	if want := (map[string]RunID{session(7, 49_000): "first", session(8, 50_120): "third"}); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAProcessIsRememberedUntilForgotten(t *testing.T) {
	store := &cache.Cache{Dir: t.TempDir()}
	run := beginRun(t, store)
	forget, err := run.RecordProcess(store)
	run.End(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if got := RecordedRuns(store); len(got) != 1 || got[0].Run != run.ID || got[0].Process != ThisProcess() {
		t.Errorf("got %+v", got)
	}
	forget()
	if len(RecordedRuns(store)) != 0 {
		t.Error("the record stays")
	}
}
