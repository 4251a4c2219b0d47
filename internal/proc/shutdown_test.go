//go:build unix

package proc

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// cleansUp is a child that needs a moment to clean up, and marks in its directory how far it got.
const cleansUp = `sh -c 'trap "sleep 0.2; echo cleaning; : >cleaned; exit" TERM; ` +
	`: >ready; while :; do sleep 0.05; done'`

// ignoresTerm is a process that only SIGKILL ends.
const ignoresTerm = `trap "" TERM; : >ready; sleep 600`

func exists(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}

// whenReady returns a context that ends once the file "ready" is in dir.
func whenReady(ctx context.Context, dir string) context.Context {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	go func() {
		defer cancel()
		for ctx.Err() == nil && !exists(dir, "ready") {
			time.Sleep(5 * time.Millisecond)
		}
	}()
	return ctx
}

func TestAnInterruptWaitsForTheWholeGroup(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var output bytes.Buffer
	command := Command{Args: sh(cleansUp + " & wait"), Dir: dir, Output: &output, Grace: time.Hour}
	exit, err := Exec(whenReady(t.Context(), dir), command)
	if err != nil || !exit.Interrupted || !exists(dir, "cleaned") || !strings.Contains(output.String(), "cleaning") {
		t.Errorf("%+v, %v, %q", exit, err, output.String())
	}
}

func TestChildrenCleanUpAfterTheStacksOfATimeOut(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var output bytes.Buffer
	exit, err := Exec(t.Context(), Command{
		Args:   sh(`trap "echo stacks; exit 2" QUIT; ` + cleansUp + " & wait"),
		Dir:    dir,
		Output: &output,
		Expire: whenReady(t.Context(), dir).Done(),
		Stacks: true,
		Grace:  time.Hour,
	})
	if err != nil || !exit.TimedOut || !exists(dir, "cleaned") || !strings.HasPrefix(output.String(), "stacks") {
		t.Errorf("%+v, %v, %q", exit, err, output.String())
	}
}

func TestAChildThatIsLeftBehindCleansUpUnheard(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var output bytes.Buffer
	script := cleansUp + " & until [ -e ready ]; do sleep 0.01; done; echo done"
	exit, err := Exec(t.Context(), Command{Args: sh(script), Dir: dir, Output: &output})
	if err != nil || !exit.OK() || !exists(dir, "cleaned") || output.String() != "done\n" {
		t.Errorf("%+v, %v, %q", exit, err, output.String())
	}
}

func TestTheGracePeriodEndsInSIGKILL(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	exit, err := Exec(whenReady(t.Context(), dir), Command{Args: sh(ignoresTerm), Dir: dir, Grace: time.Millisecond})
	if err != nil || exit.Status != "signal: killed" {
		t.Errorf("%+v, %v", exit, err)
	}
}

func TestAGroupThatStartsDuringASecondInterruptIsKilled(t *testing.T) {
	t.Parallel()
	ctx, groups := Track(t.Context())
	groups.Kill()
	exit, err := Exec(ctx, Command{Args: sh("sleep 20")})
	if err != nil || exit.Status != "signal: killed" {
		t.Errorf("%+v, %v", exit, err)
	}
}

func TestASecondInterruptEndsTheGracePeriod(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	ctx, groups := Track(t.Context())
	interrupted := whenReady(ctx, dir)
	context.AfterFunc(interrupted, groups.Kill)
	exit, err := Exec(interrupted, Command{Args: sh(ignoresTerm), Dir: dir, Grace: time.Hour})
	if err != nil || exit.Status != "signal: killed" {
		t.Errorf("%+v, %v", exit, err)
	}
}
