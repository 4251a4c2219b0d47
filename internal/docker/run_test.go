package docker

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/cache"
)

func beginRun(t *testing.T, store *cache.Cache) *Owner {
	t.Helper()
	run, err := Begin(store, "project")
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestSessionsIdentifyTheirRunAndProject(t *testing.T) {
	run := beginRun(t, &cache.Cache{Dir: t.TempDir()})
	defer run.End(t.Context())
	first := run.NewSession()
	second := run.NewSession()
	if first == second {
		t.Errorf("the session %s was handed out twice", first)
	}
	// testcontainers panics on anything else.
	accepted := regexp.MustCompile(`^[a-zA-Z0-9._-]{1,121}$`)
	for _, session := range []string{string(run.ID), first, second} {
		if !accepted.MatchString(session) || RunOf(session) != run.ID ||
			RunOf(session).Project() != cache.ProjectID("project") {
			t.Errorf("%s belongs to run %q of project %q", session, RunOf(session), RunOf(session).Project())
		}
	}
}

func FuzzRunOf(f *testing.F) {
	for _, session := range []string{"", "plextest-ab-x-1", "plextest-ab-1", "plextest-ab-../x", "5f3c", "plextest--"} {
		f.Add(session)
	}
	f.Fuzz(func(t *testing.T, session string) {
		run := RunOf(session)
		if !strings.HasPrefix(session, string(run)) || RunOf(string(run)) != run || (run == "") != (run.Project() == "") ||
			strings.ContainsAny(string(run), `/\.`) {
			t.Errorf("got run %q of project %q", run, run.Project())
		}
	})
}

func TestAVisibleLockOverridesTheLeasesTerm(t *testing.T) {
	run := beginRun(t, &cache.Cache{Dir: t.TempDir()})
	now := time.Now()
	lease := Lease{Run: run.ID, Lock: run.lock.Path(), Expires: now}
	before := now.Add(-time.Second)
	after := now.Add(time.Second)
	if !lease.alive(after) {
		t.Error("a run that holds its lock is dead")
	}
	_ = run.lock.Close()
	if lease.alive(before) {
		t.Error("a run whose lock is free is alive")
	}
	lease.Lock = filepath.Join("another", "host", string(run.ID))
	if !lease.alive(before) || lease.alive(after) {
		t.Error("a run on another host does not live for its term")
	}
}

func TestOnlyOldFreeLocksAreRemoved(t *testing.T) {
	store := &cache.Cache{Dir: t.TempDir()}
	longRunning := beginRun(t, store)
	longDead := beginRun(t, store)
	justDead := beginRun(t, store)
	defer longRunning.End(t.Context())
	_ = longDead.lock.Close()
	_ = justDead.lock.Close()
	for _, run := range []*Owner{longRunning, longDead} {
		if err := os.Chtimes(run.lock.Path(), time.Time{}, time.Now().AddDate(0, 0, -2)); err != nil {
			t.Fatal(err)
		}
	}
	ended := beginRun(t, store)
	ended.End(t.Context())
	for run, want := range map[*Owner]bool{longRunning: true, longDead: false, justDead: true, ended: false} {
		if exists(run.lock.Path()) != want {
			t.Errorf("%s exists: %v", run.ID, !want)
		}
	}
}
