package coverage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/runner"
)

// Meter gathers the coverage of one tier under --cover. It is safe for concurrent use.
// GOFLAGS, Env and Acquire can be called on nil, and then return no variables.
type Meter struct {
	collector *Collector
	tier      string

	mu      sync.Mutex
	pending []counters
}

// Packages returns the -coverpkg with which a test counts for every package of the repository.
func (m *Meter) Packages() string { return m.collector.pyramid.Scope.patterns() }

// GOFLAGS returns the variable, with what makes the go command instrument a program, unless it has -cover=false.
func (m *Meter) GOFLAGS(current string) environ.Env {
	if m == nil {
		return nil
	}
	added := "-cover"
	// By default only the module that is being built is instrumented.
	if len(m.collector.pyramid.Scope.modules) > 1 {
		added += " -coverpkg=" + m.Packages()
	}
	optedOut := slices.Contains(strings.Fields(current), "-cover=false")
	if !optedOut && !strings.HasPrefix(current+" ", added+" ") {
		current = strings.TrimSpace(added + " " + current)
	}
	return environ.Env{"GOFLAGS=" + current}
}

// Dir returns a new directory that Close reads. who is what writes to it, for a message.
func (m *Meter) Dir(who string) (string, error) {
	dir, err := m.collector.pyramid.Scratch()
	if err != nil {
		return "", err
	}
	// A container that mounts it can run as any user. The directory above it is private.
	if err := os.Chmod(dir, 0o777); err != nil {
		return "", err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.pending = append(m.pending, counters{dir: dir, who: who})
	return dir, nil
}

// Env returns the variable that sends a process's counters to a new Dir.
func (m *Meter) Env(who string) (environ.Env, error) {
	if m == nil {
		return nil, nil
	}
	dir, err := m.Dir(who)
	return environ.Env{"GOCOVERDIR=" + dir}, err
}

// Acquire gives each attempt a directory of its own, so that a program which left no counters can be named.
func (m *Meter) Acquire(_ context.Context, a runner.Attempt) (environ.Env, func(runner.Outcome), error) {
	who := a.Suite
	if names := a.Names(); len(names) == 1 {
		who += " " + names[0]
	}
	env, err := m.Env(who)
	return env, nil, err
}

// Close reads every Dir. The processes have to have ended.
func (m *Meter) Close(ctx context.Context) error {
	found, err := m.collector.pyramid.read(ctx, m.pending)
	m.pending = nil
	m.collector.addTo(m.tier, found)
	return err
}

// The lines that follow a test binary's own profile, in the text that a pass keeps.
const (
	programsLine = "programs:\n"
	lostPrefix   = "lost: "
)

// ReadPrograms reads what the programs that a test binary started have written to a directory.
// It returns text to append to that binary's profile, which is empty if there were none.
func (m *Meter) ReadPrograms(ctx context.Context, dir, who string) (string, error) {
	found, err := m.collector.pyramid.read(ctx, []counters{{dir: dir, who: who}})
	if err != nil || found.profile.Empty() {
		return "", err
	}
	text := programsLine + found.profile.String()
	for _, lost := range found.lost {
		text += lostPrefix + strings.ReplaceAll(lost, "\n", " ") + "\n"
	}
	return text, nil
}

// CutPrograms divides a text into a test binary's own profile, and what ReadPrograms added to it.
func CutPrograms(text string) (own, programs string) {
	own, programs, _ = strings.Cut("\n"+text, "\n"+programsLine)
	if programs != "" {
		own += "\n"
	}
	return own[1:], programs
}

// Add adds a test binary's profile, with what ReadPrograms added to it.
func (m *Meter) Add(text string) error {
	own, programs := CutPrograms(text)
	programs, lost, _ := strings.Cut(programs, "\n"+lostPrefix)
	found := measurement{profile: &Profile{}}
	if lost != "" {
		found.lost = strings.Split(strings.TrimSuffix(lost, "\n"), "\n"+lostPrefix)
	}
	var err error
	for _, part := range []string{own, programs} {
		var profile Profile
		if part != "" {
			err = errors.Join(err, profile.Add(part))
		}
		found.profile.merge(m.collector.pyramid.Scope.narrow(&profile))
	}
	m.collector.addTo(m.tier, found)
	return err
}

func describeLost(program, who string) string {
	return fmt.Sprintf("%s, started by %s", cmp.Or(program, "a program"), who)
}
