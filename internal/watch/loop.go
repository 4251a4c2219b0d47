package watch

import (
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/repo"
)

// Request describes a run. The zero value is an ordinary run.
type Request struct {
	// Edits, if set, are the edits since the last run that completed.
	Edits *repo.Changes
	// NoCache runs every test without the cache, and Failed runs only those that failed.
	NoCache, Failed bool
}

// Key is a key that the user has pressed.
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
	// Tracked reports whether git tracks a file, or the config names it as an input.
	Tracked func(path string) bool
	// HasServices reports whether programs of the tier keep running between runs.
	HasServices func() bool
	// Gone, which may be nil, is closed when nobody reads the output any more.
	Gone <-chan struct{}
	// Print prints a line for the user. It is never called during a run.
	Print func(line string)
	// Prompt is printed whenever there is nothing to do.
	Prompt string

	// edits holds the first change to each file that no finished run has seen.
	edits map[string]Change
	// needsFullRun says that no run of all tests has finished yet.
	needsFullRun bool
	authors      *authors
	endedAt      time.Time
}

// ErrOutdated cancels a run that a save or a key has superseded.
var ErrOutdated = errors.New("a newer save has outdated the run")

// Until loops until ctx ends, the user quits, the reader has gone, or the files cannot be watched.
func (l *Loop) Until(ctx context.Context) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() {
		select {
		case <-l.Gone:
			stop(errQuit)
		case <-ctx.Done():
		}
	}()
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
	l.edits = map[string]Change{}
	l.authors = &authors{
		root:        l.Root,
		tracked:     l.Tracked,
		hasServices: l.HasServices,
		files:       map[string]*fileHistory{},
		idleChanges: map[string]*streak{},
	}
	l.needsFullRun = true
	for next := (&Request{}); ctx.Err() == nil; {
		if next == nil {
			l.rest()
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
		return &Request{NoCache: true}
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
			urgency := l.note(changes, false)
			if urgency >= afterwards {
				next = &Request{}
			} else if len(l.authors.notices) > 0 {
				l.rest()
			}
		}
	}
	return next
}

// run makes one run, and returns the one that has to follow, if any.
func (l *Loop) run(
	ctx context.Context, request Request, batches <-chan []Change, stop context.CancelCauseFunc,
) (next *Request) {
	seen := maps.Clone(l.edits)
	if len(seen) > 0 && request == (Request{}) {
		l.Print(l.describe())
		if !l.needsFullRun {
			request.Edits = l.editSet()
		}
	}
	l.edits = map[string]Change{}
	l.authors.beginRun()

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
			urgency := l.note(changes, true)
			if urgency == atOnce {
				outdate(ErrOutdated)
			}
		}
	}
	l.endedAt = time.Now()
	// A file that the tests created and removed again is not an edit.
	maps.DeleteFunc(l.edits, func(path string, first Change) bool { return !first.Existed && !exists(path) })
	if next == nil && (len(l.edits) > 0 || running.Err() != nil) {
		next = &Request{}
	}
	if running.Err() != nil || request.Failed {
		maps.Copy(l.edits, seen)
	} else {
		l.needsFullRun = false
	}
	return next
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// note records changes, and returns the highest urgency among them.
func (l *Loop) note(changes []Change, running bool) (most urgency) {
	for _, change := range changes {
		first, noted := l.edits[change.Path]
		// A file that came and went, as the tests' temporary ones do, is not an edit.
		if noted && !first.Existed && change.Gone {
			delete(l.edits, change.Path)
			continue
		}
		var urgency urgency
		// The events for a run's last writes arrive a moment after it ends.
		if running || change.At.Before(l.endedAt.Add(debounce)) {
			urgency = l.authors.duringRun(change.Path, !change.Existed || (noted && !first.Existed))
		} else {
			urgency = l.authors.whileIdle(change.Path)
		}
		if !noted && urgency != never {
			l.edits[change.Path] = change
		}
		most = max(most, urgency)
	}
	return most
}

// rest says that there is nothing to do, and why the last result may be out of date.
func (l *Loop) rest() {
	// Until then a change can be the last run's own. One that follows the prompt is not.
	time.Sleep(time.Until(l.endedAt.Add(debounce)))
	l.authors.noteFirstRunFiles()
	for _, notice := range slices.Compact(l.authors.notices) {
		l.Print(notice)
	}
	l.authors.notices = nil
	l.Print(l.Prompt)
}

func (l *Loop) editSet() *repo.Changes {
	before := map[string][]byte{}
	for path, change := range l.edits {
		before[path] = change.Before
	}
	return repo.EditsSince(l.Root, before)
}

func (l *Loop) describe() string {
	var names []string
	for path := range l.edits {
		names = append(names, repo.Rel(l.Root, path))
	}
	return "changed: " + firstAndCount(names)
}
