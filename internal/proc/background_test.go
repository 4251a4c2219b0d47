//go:build linux || darwin

package proc

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// startReady starts a program in a new directory, with the log "log", and waits for the file "ready".
func startReady(t *testing.T, p Program) (b *Background, dir string) {
	t.Helper()
	t.Parallel()
	p.Dir = t.TempDir()
	log, err := os.Create(filepath.Join(p.Dir, "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	p.Log = log
	b, err = Start(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if b.group.alive() {
			b.group.kill()
		}
		b.Wait()
	})
	<-whenReady(t.Context(), p.Dir).Done()
	return b, p.Dir
}

func TestAGroupOutlivesItsLeaderUntilStop(t *testing.T) {
	b, dir := startReady(t, Program{Args: sh(cleansUp + " & exit 3"), Shutdown: Shutdown{Grace: time.Hour}})
	<-b.Exited()
	if b.Wait().Code != 3 || !b.Identity().Running() {
		t.Errorf("%+v, %+v", b.Wait(), b.Identity())
	}
	err := b.Stop(t.Context())
	log, _ := os.ReadFile(filepath.Join(dir, "log"))
	if err != nil || !exists(dir, "cleaned") || !strings.Contains(string(log), "cleaning") {
		t.Errorf("%v, with the log %q", err, log)
	}
}

func TestStopSendsTheChosenSignal(t *testing.T) {
	b, _ := startReady(t, Program{
		Args:     sh(`trap "exit 7" USR1; : >ready; while :; do sleep 0.05; done`),
		Shutdown: Shutdown{Signal: syscall.SIGUSR1, Grace: time.Hour},
	})
	if err := b.Stop(t.Context()); err != nil || b.Wait().Code != 7 {
		t.Errorf("%v, %+v", err, b.Wait())
	}
}

func TestStopSaysThatItHadToKill(t *testing.T) {
	b, _ := startReady(t, Program{Args: sh(ignoresTerm), Shutdown: Shutdown{Grace: time.Hour}})
	id := b.Identity()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if err := b.Stop(ctx); !errors.Is(err, ErrKilled) || id.Running() {
		t.Errorf("%v, running: %v", err, id.Running())
	}
}

func TestALaterRunStopsADetachedGroup(t *testing.T) {
	b, dir := startReady(t, Program{Args: sh(cleansUp + " &"), Survives: true, Shutdown: Shutdown{Grace: time.Hour}})
	b.Wait()
	stored, err := json.Marshal(b.Identity())
	if err != nil {
		t.Fatal(err)
	}
	b.Detach()
	var id Identity
	if err := json.Unmarshal(stored, &id); err != nil || !id.Running() {
		t.Fatalf("%s is not running: %v", stored, err)
	}
	if err := id.Stop(t.Context()); err != nil || !exists(dir, "cleaned") || id.Running() {
		t.Errorf("%v, running: %v", err, id.Running())
	}
}

func TestAGroupThatDoesNotSurviveEndsWithoutPlextest(t *testing.T) {
	b, _ := startReady(t, Program{Args: sh(ignoresTerm)})
	// This closes the lifeline, as the death of plextest does.
	b.Detach()
	if !awaitEmpty(t.Context(), b.group, time.Minute) {
		t.Error("the group is still running")
	}
}

func TestAReusedIDGetsNoSignal(t *testing.T) {
	b, _ := startReady(t, Program{Args: sh(": >ready; sleep 600")})
	defer b.Detach()
	earlier := b.Identity()
	for i := range earlier.Members {
		earlier.Members[i].Started += "0"
	}
	if err := earlier.Stop(t.Context()); err != nil || earlier.Running() || !b.Identity().Running() {
		t.Errorf("%v; the unrelated group is now %+v", err, b.Identity())
	}
}

func TestAMissingProgramDoesNotStart(t *testing.T) {
	if _, err := Start(t.Context(), Program{Args: []string{"no-such-program"}}); err == nil {
		t.Error("it started")
	}
}

func TestAGroupKeepsItsIDUntilItIsStopped(t *testing.T) {
	b, dir := startReady(t, Program{Args: append(sh(`wait; echo "$0"; : >ready`), "a  '$b'")})
	defer b.Detach()
	b.Wait()
	if log, _ := os.ReadFile(filepath.Join(dir, "log")); string(log) != "a  '$b'\n" {
		t.Errorf("the program's argument was %q", log)
	}
	if syscall.Kill(-b.pid, 0) != nil {
		t.Error("the id is free for another group to take")
	}
}
