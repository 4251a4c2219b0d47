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

// engineVariables are the prefixes of the NAME=value pairs that affect the search.
var engineVariables = []string{
	"DOCKER_", "TESTCONTAINERS_DOCKER_", "COLIMA_", "BUILDX_BUILDER=", "HOME=", "XDG_RUNTIME_DIR=",
}

// searchKey returns the part of env that affects the search.
func searchKey(env environ.Env) string {
	var relevant []string
	for _, pair := range env {
		if slices.ContainsFunc(engineVariables, func(prefix string) bool { return strings.HasPrefix(pair, prefix) }) {
			relevant = append(relevant, pair)
		}
	}
	return strings.Join(relevant, "\x00")
}

// Find is the package's Find, with its result cached. Tiers whose variables select
// different engines get different ones.
func (f *Finder) Find(ctx context.Context, env environ.Env) (*Engine, error) {
	key := searchKey(env)
	f.mu.Lock()
	defer f.mu.Unlock()
	if earlier, asked := f.found[key]; asked {
		return earlier.engine, earlier.err
	}
	engine, err := Find(ctx, env)
	// A miss is not cached: it is quick, and a tier's set-up may still start an engine.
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
