package watch

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/repo"
)

// Request is a run to make. The zero value is a plain one.
type Request struct {
	// Edits, if set, are those since the last run that came to its end.
	Edits *repo.Set
	// Afresh runs every test, and Failed only those that failed.
	Afresh, Failed bool
}

// Key is a key that asks for something.
type Key byte

// The keys.
const (
	RunAll    Key = 'a'
	RunFailed Key = 'f'
	Quit      Key = 'q'
)

// Loop runs tests once, and again after each save.
type Loop struct {
	Root string
	// Next waits for changes.
	Next func(context.Context) ([]Change, error)
	// Keys may be nil.
	Keys <-chan Key
	// Run makes a run. Its context's cause is ErrOutdated if a newer one is to follow.
	Run func(context.Context, Request)
	// Tracked reports whether git tracks a file.
	Tracked func(path string) bool
	// Say tells the user a line. It is never called during a run.
	Say func(line string)
	// Prompt is said whenever there is nothing to do.
	Prompt string

	// edits holds the first change to each file that no finished run has seen.
	edits map[string]Change
	// whole says that a run of all tests has yet to finish.
	whole bool
	// streaks counts the runs in a row during which each file has changed, and
	// changedInRun holds those of the latest run.
	streaks      map[string]int
	changedInRun map[string]bool
	endedAt      time.Time
}

// ErrOutdated ends a run that a save or a key has overtaken.
var ErrOutdated = errors.New("a newer save has outdated the run")

// Until loops until ctx ends, the user quits, or the files cannot be watched.
func (l *Loop) Until(ctx context.Context) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	batches := make(chan []Change)
	go func() {
		for ctx.Err() == nil {
			changes, err := l.Next(ctx)
			if err != nil {
				stop(err)
			}
			select {
			case batches <- changes:
			case <-ctx.Done():
			}
		}
	}()
	l.edits, l.streaks, l.whole = map[string]Change{}, map[string]int{}, true
	for next := (&Request{}); ctx.Err() == nil; {
		if next == nil {
			l.Say(l.Prompt)
			next = l.wait(ctx, batches, stop)
		} else {
			next = l.run(ctx, *next, batches, stop)
		}
	}
	if cause := context.Cause(ctx); !errors.Is(cause, errQuit) {
		return cause
	}
	return nil
}

var errQuit = errors.New("quit")

// asked returns the run that a key asks for, if it asks for one.
func asked(key Key, stop context.CancelCauseFunc) *Request {
	switch key {
	case RunAll:
		return &Request{Afresh: true}
	case RunFailed:
		return &Request{Failed: true}
	case Quit:
		stop(errQuit)
	}
	return nil
}

func (l *Loop) wait(ctx context.Context, batches <-chan []Change, stop context.CancelCauseFunc) (next *Request) {
	for next == nil && ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case key := <-l.Keys:
			next = asked(key, stop)
		case changes := <-batches:
			if l.note(changes, false) >= afterwards {
				next = &Request{}
			}
		}
	}
	return next
}

// run makes one run, and returns the one that has to follow, if any.
func (l *Loop) run(ctx context.Context, request Request, batches <-chan []Change, stop context.CancelCauseFunc) (next *Request) {
	seen := maps.Clone(l.edits)
	if len(seen) > 0 && request == (Request{}) {
		l.Say(l.describe())
		if !l.whole {
			request.Edits = l.editSet()
		}
	}
	maps.DeleteFunc(l.streaks, func(path string, _ int) bool { return !l.changedInRun[path] })
	l.edits, l.changedInRun = map[string]Change{}, map[string]bool{}

	running, outdate := context.WithCancelCause(ctx)
	defer outdate(nil)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		l.Run(running, request)
	}()
	for waiting := true; waiting; {
		select {
		case <-ended:
			waiting = false
		case key := <-l.Keys:
			if wanted := asked(key, stop); wanted != nil {
				next = wanted
				outdate(ErrOutdated)
			}
		case changes := <-batches:
			if l.note(changes, true) == atOnce {
				outdate(ErrOutdated)
			}
		}
	}
	l.endedAt = time.Now()
	// What the tests made and removed again is no edit.
	maps.DeleteFunc(l.edits, func(path string, first Change) bool { return !first.Existed && !exists(path) })
	if next == nil && (len(l.edits) > 0 || running.Err() != nil) {
		next = &Request{}
	}
	if running.Err() != nil || request.Failed {
		maps.Copy(l.edits, seen)
	} else {
		l.whole = false
	}
	return next
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// urgency says when a change calls for a run.
type urgency int

const (
	never urgency = iota
	afterwards
	atOnce
)

// No system says who wrote a file. So one that changes during every run, although
// each run follows at once on the one before, is taken for the tests' own.
const (
	mostCancellations = 3
	mostSourceReruns  = 5
)

// note takes in changes, and returns the urgency of the most urgent.
func (l *Loop) note(changes []Change, running bool) (most urgency) {
	for _, change := range changes {
		urgency := afterwards
		// The last writes of a run are told of a moment after its end.
		if running || change.At.Before(l.endedAt.Add(quiet)) {
			if !l.changedInRun[change.Path] {
				l.changedInRun[change.Path], l.streaks[change.Path] = true, l.streaks[change.Path]+1
			}
			urgency = l.urgencyInRun(change)
		} else {
			delete(l.streaks, change.Path)
		}
		if first, noted := l.edits[change.Path]; noted && !first.Existed && change.Gone {
			delete(l.edits, change.Path)
			continue
		} else if !noted && urgency != never {
			l.edits[change.Path] = change
		}
		most = max(most, urgency)
	}
	return most
}

func (l *Loop) urgencyInRun(change Change) urgency {
	first, noted := l.edits[change.Path]
	existed, streak := change.Existed && (!noted || first.Existed), l.streaks[change.Path]
	switch source := isSource(change.Path); {
	case source && existed && streak <= mostCancellations:
		return atOnce
	case source && streak <= mostSourceReruns:
		return afterwards
	case existed && streak == 1 && l.Tracked(change.Path):
		return afterwards
	}
	return never
}

func (l *Loop) editSet() *repo.Set {
	before := map[string][]byte{}
	for path, change := range l.edits {
		before[path] = change.Before
	}
	return repo.EditsSince(l.Root, before)
}

func (l *Loop) describe() string {
	line := repo.Rel(l.Root, slices.Min(slices.Collect(maps.Keys(l.edits))))
	if others := len(l.edits) - 1; others > 0 {
		line += fmt.Sprintf(" and %d more", others)
	}
	return "changed: " + line
}
