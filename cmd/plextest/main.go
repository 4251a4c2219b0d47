// Command plextest runs a Go repository's whole test pyramid.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/plextest/plextest/internal/cli"
	"github.com/plextest/plextest/internal/gotest/handover"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
)

// echoWindow covers one signal that arrives twice, as when a wrapper sends it
// to its child and then to its process group.
const echoWindow = 50 * time.Millisecond

// helpers are the hidden commands with which plextest calls itself.
var helpers = map[string]func(args []string) error{
	handover.Command:      handover.Main,
	proc.IsolationHelper:  proc.RunIsolated,
	cluster.HelperCommand: func(args []string) error { return cluster.Serve(args, os.Stdout) },
}

func main() {
	if len(os.Args) > 1 && helpers[os.Args[1]] != nil {
		if err := helpers[os.Args[1]](os.Args[2:]); err != nil {
			fmt.Fprintln(os.Stderr, "plextest:", err)
			os.Exit(1)
		}
		return
	}
	ctx, groups := proc.Track(context.Background())
	code := cli.Run(cancelOnSignal(ctx, groups), os.Args[1:], os.Stdout, os.Stderr)
	groups.Kill()
	os.Exit(code)
}

// cancelOnSignal cancels on the first signal, and exits on the second.
func cancelOnSignal(ctx context.Context, groups *proc.Groups) context.Context {
	// A reader that goes away must not end the run before it has cleaned up.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		first := cli.Signal((<-signals).(syscall.Signal))
		at := time.Now()
		cancel(first)
		for range signals {
			if time.Since(at) > echoWindow {
				groups.Kill()
				os.Exit(first.ExitCode())
			}
		}
	}()
	return ctx
}
