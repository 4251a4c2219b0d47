package bats

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/proc"
)

// Bats reads its tests' results from a pipe, which they have as descriptor 3. A background process
// that inherits it keeps bats waiting for more after the last hook has ended.

const stallCheckEvery = time.Second

// Stall says what kept a bats process from ending.
type Stall struct {
	// Stopped are the commands that the tests had left running in its process group.
	Stopped []string
	// Stuck says that stopping them did not help, so the process that holds the pipe is in another group.
	Stuck bool
}

// WatchForStall frees a bats process that is only waiting for what its tests left running, so that it
// can give its own exit status. It returns when ctx is done, or when bats is stuck.
func WatchForStall(ctx context.Context, pid int) (stall Stall) {
	// The first checks give bats, and a child that is about to exit, time to finish.
	const (
		stopAtCheck  = 3
		stuckAtCheck = 6
	)
	ticker := time.NewTicker(stallCheckEvery)
	defer ticker.Stop()
	for stalledChecks := 0; stalledChecks < stuckAtCheck; {
		select {
		case <-ctx.Done():
			return stall
		case <-ticker.C:
		}
		descendants, orphans := proc.Family(pid)
		if !onlyFormatting(descendants) {
			stalledChecks = 0
			continue
		}
		stalledChecks++
		if stalledChecks == stopAtCheck {
			for _, orphan := range orphans {
				orphan.Kill()
				stall.Stopped = append(stall.Stopped, describe(orphan))
			}
		}
	}
	stall.Stuck = true
	return stall
}

// onlyFormatting reports whether the part of bats that runs tests and hooks has ended, while the part
// that prints their results has not.
func onlyFormatting(descendants []proc.Running) bool {
	runs := func(program string) bool {
		return slices.ContainsFunc(descendants, func(p proc.Running) bool { return hasProgram(p, program) })
	}
	return runs("bats-format-cat") && !runs("bats-exec-suite")
}

// hasProgram looks at the second word too, since a script's first is its interpreter.
func hasProgram(p proc.Running, program string) bool {
	words := p.Args[:min(2, len(p.Args))]
	return slices.ContainsFunc(words, func(word string) bool { return strings.HasSuffix(word, "/"+program) })
}

func describe(p proc.Running) string {
	if slices.ContainsFunc([]string{"bats-exec-test", "bats-exec-file", "bats-exec-suite"}, func(part string) bool {
		return hasProgram(p, part)
	}) {
		return "a subshell"
	}
	return strings.Join(p.Args, " ")
}
