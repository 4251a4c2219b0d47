//go:build unix

package proc

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

func sh(script string) []string { return []string{"sh", "-c", script} }

// slowWriter leaves output in the pipe when the process exits.
type slowWriter struct{ bytes.Buffer }

func (w *slowWriter) Write(p []byte) (int, error) {
	time.Sleep(20 * time.Millisecond)
	return w.Buffer.Write(p)
}

func TestAllOutputArrivesThoughAChildHoldsThePipe(t *testing.T) {
	var output slowWriter
	exit, err := Exec(t.Context(), Command{
		Args:   sh("sleep 600 & head -c 200000 /dev/zero; echo end >&2; exit 3"),
		Output: &output,
	})
	if err != nil || exit.Code != 3 || output.Len() != 200004 {
		t.Errorf("%+v, %v, %d bytes", exit, err, output.Len())
	}
}

func TestATimeoutEndsTheProcess(t *testing.T) {
	err := Check(t.Context(), Command{Args: sh("sleep 600"), Timeout: time.Millisecond})
	failed, ok := errors.AsType[*CommandError](err)
	if !ok || !strings.HasPrefix(failed.Error(), "sh -c 'sleep 600': timed out") {
		t.Error(err)
	}
}

func TestAChildLingersOnlyAsLongAsAsked(t *testing.T) {
	// The child holds a named pipe open for as long as it lives.
	fifo := filepath.Join(t.TempDir(), "alive")
	if err := syscall.Mkfifo(fifo, 0o600); err != nil {
		t.Fatal(err)
	}
	lasting, end := context.WithCancel(t.Context())
	defer end()
	var pid bytes.Buffer
	command := Command{Args: append(sh(`sleep 600 3>"$0" & echo $!`), fifo), Stdout: &pid, Linger: lasting}
	if err := Check(t.Context(), command); err != nil {
		t.Fatal(err)
	}
	if child, _ := strconv.Atoi(strings.TrimSpace(pid.String())); child == 0 || syscall.Kill(child, 0) != nil {
		t.Fatalf("the child %q did not linger", pid.String())
	}
	alive, err := os.Open(fifo)
	if err != nil {
		t.Fatal(err)
	}
	defer alive.Close()
	end()
	_ = alive.SetReadDeadline(time.Now().Add(time.Minute))
	if _, err := alive.Read(make([]byte, 1)); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the child outlived its context")
	}
}

func TestAGroupKeepsItsIDUntilItsLastSignal(t *testing.T) {
	var pid bytes.Buffer
	if err := Check(t.Context(), Command{Args: sh("echo $$"), Stdout: &pid, Linger: t.Context()}); err != nil {
		t.Fatal(err)
	}
	if leader, _ := strconv.Atoi(strings.TrimSpace(pid.String())); leader == 0 || syscall.Kill(-leader, 0) != nil {
		t.Errorf("the id %q is free for another group to take", pid.String())
	}
}

func TestACommandThatMayLingerKeepsItsArgumentsAndStatus(t *testing.T) {
	var output bytes.Buffer
	exit, err := Exec(t.Context(), Command{
		Args:   append(sh(`wait; echo "$0"; exit 3`), "a  '$b'"),
		Output: &output,
		Linger: t.Context(),
	})
	if err != nil || exit.Code != 3 || output.String() != "a  '$b'\n" {
		t.Errorf("%+v, %v, %q", exit, err, output.String())
	}
	if _, err := Exec(t.Context(), Command{Args: []string{"no-such-program"}, Linger: t.Context()}); err == nil {
		t.Error("a missing program started")
	}
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestOutputThatCannotBeWrittenIsAnError(t *testing.T) {
	_, err := Exec(t.Context(), Command{Args: sh("head -c 1000000 /dev/zero"), Output: brokenWriter{}})
	if !errors.Is(err, syscall.ENOSPC) {
		t.Error(err)
	}
}
