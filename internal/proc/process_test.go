//go:build unix

package proc

import (
	"bytes"
	"errors"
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

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestOutputThatCannotBeWrittenIsAnError(t *testing.T) {
	_, err := Exec(t.Context(), Command{Args: sh("head -c 1000000 /dev/zero"), Output: brokenWriter{}})
	if !errors.Is(err, syscall.ENOSPC) {
		t.Error(err)
	}
}
