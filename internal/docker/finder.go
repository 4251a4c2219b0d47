package docker

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/environ"
)

// Finder looks for the engine once, however many tiers ask for it.
type Finder struct {
	mu    sync.Mutex
	found map[string]search
}

type search struct {
	engine *Engine
	err    error
}

// Find is the package's Find. Tiers whose variables name different engines get
// different ones.
func (f *Finder) Find(ctx context.Context, env environ.Env) (*Engine, error) {
	key := strings.Join(slices.DeleteFunc(slices.Clone(env), func(pair string) bool {
		return !slices.ContainsFunc([]string{"DOCKER_", "TESTCONTAINERS_DOCKER_", "COLIMA_", "BUILDX_BUILDER=", "HOME=", "XDG_RUNTIME_DIR="},
			func(prefix string) bool { return strings.HasPrefix(pair, prefix) })
	}), "\x00")
	f.mu.Lock()
	defer f.mu.Unlock()
	if earlier, asked := f.found[key]; asked {
		return earlier.engine, earlier.err
	}
	engine, err := Find(ctx, env)
	// Finding nothing is quick, and a tier's set-up may yet start an engine.
	if !errors.Is(err, ErrNoEngine) && ctx.Err() == nil {
		if f.found == nil {
			f.found = map[string]search{}
		}
		f.found[key] = search{engine, err}
	}
	return engine, err
}

// Close closes the engines that were found.
func (f *Finder) Close() {
	for _, s := range f.found {
		if s.engine != nil {
			s.engine.Close()
		}
	}
}
