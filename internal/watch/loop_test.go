package watch

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plextest/plextest/internal/repo"
)

// story is a loop on a fake clock, whose runs take ten seconds.
type story struct {
	changes chan []Change
	keys    chan Key
	// eachRun, if set, is a file that the tests write.
	eachRun *Change
	runs    []string
}

func (s *story) save(name string) {
	s.changes <- []Change{{Path: "/r/" + name, Existed: true, At: time.Now()}}
}

func (s *story) say(line string) {
	if strings.Contains(line, "so it is taken for") {
		s.runs = append(s.runs, "told")
	}
}

func (s *story) run(ctx context.Context, request Request) {
	what := "all"
	switch {
	case request.Edits != nil:
		what = strings.ReplaceAll(fmt.Sprint(request.Edits.Files), "/r/", "")
	case request.NoCache:
		what = "afresh"
	case request.Failed:
		what = "failed"
	}
	if s.eachRun != nil {
		s.changes <- []Change{*s.eachRun}
	}
	select {
	case <-ctx.Done():
		what += " cancelled"
	case <-time.After(10 * time.Second):
	}
	s.runs = append(s.runs, what)
}

func TestWhatIsRunAfterWhichSaves(t *testing.T) {
	const idle, midRun = time.Hour, time.Second
	for name, c := range map[string]struct {
		eachRun *Change
		steps   []any
		want    string
	}{
		"one save":             {nil, []any{idle, "a.go", idle, "b.txt"}, "all, [a.go], [b.txt]"},
		"a save during a run":  {nil, []any{idle, "a.go", midRun, "b.go"}, "all, [a.go] cancelled, [a.go b.go]"},
		"one in the first run": {nil, []any{midRun, "a.go"}, "all cancelled, all"},
		"data during a run":    {nil, []any{idle, "a.go", midRun, "tracked.txt"}, "all, [a.go], [tracked.txt]"},
		"keys": {
			nil, []any{idle, RunFailed, midRun, RunAll, idle, Key('x')}, "all, failed cancelled, afresh",
		},
		"failures hide no edit": {
			nil, []any{idle, "a.go", midRun, RunFailed, idle, "b.go"}, "all, [a.go] cancelled, failed, [a.go b.go]",
		},
		"the tests' output":    {&Change{Path: "/r/out.txt"}, []any{idle, "a.go"}, "all, [a.go]"},
		"an earlier session's": {&Change{Path: "/r/out.txt", Existed: true}, nil, "all, [out.txt], [out.txt], told"},
		"a service's files": {
			nil, []any{idle, "1.wal", idle, "2.wal", idle, "3.wal", idle, "4.wal", idle, "tracked.txt"},
			"all, [1.wal], [2.wal], [3.wal], told, [tracked.txt]",
		},
		"the user's beside a service": {
			nil, []any{idle, "a.txt", idle, "a.txt", idle, "a.go", idle, "a.txt", idle, "a.txt"},
			"all, [a.txt], [a.txt], [a.go], [a.txt], [a.txt]",
		},
		"saves of data in run after run": {
			nil, slices.Concat([]any{idle, "a.html", midRun}, slices.Repeat([]any{"a.html", 10 * time.Second}, 8)),
			"all" + strings.Repeat(", [a.html]", 9),
		},
		"their scratch source": {&Change{Path: "/r/tmp/main.go"}, nil, "all"},
		"a tracked file": {
			&Change{Path: "/r/tracked.txt", Existed: true}, []any{idle, "a.go"},
			"all" + strings.Repeat(", [tracked.txt]", 5) + ", told, [a.go]",
		},
		"generated source": {
			&Change{Path: "/r/gen.go", Existed: true}, nil,
			"all cancelled, all cancelled, all cancelled, all, [gen.go], [gen.go], told",
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := &story{changes: make(chan []Change), keys: make(chan Key), eachRun: c.eachRun}
			loop := Loop{
				Root: "/r", Keys: s.keys, Run: s.run, Print: s.say,
				HasServices: func() bool { return strings.Contains(name, "service") },
				Tracked:     func(path string) bool { return repo.Rel("/r", path) == "tracked.txt" },
				Next: func(ctx context.Context) ([]Change, error) {
					select {
					case changes := <-s.changes:
						return changes, nil
					case <-ctx.Done():
						return nil, ctx.Err()
					}
				},
			}
			go func() {
				for _, step := range append(c.steps, idle, Quit) {
					switch step := step.(type) {
					case time.Duration:
						time.Sleep(step)
					case string:
						s.save(step)
					case Key:
						s.keys <- step
					}
				}
			}()
			if err := loop.Until(t.Context()); err != nil || strings.Join(s.runs, ", ") != c.want {
				t.Errorf("%s: %q, %v", name, s.runs, err)
			}
		})
	}
}
