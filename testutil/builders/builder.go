// Package builders assembles valid test values from defaults, so that a test
// states only the fields it cares about.
//
// Every builder in the package builds without any call to a With method. If a value
// breaks an invariant, Build returns an error that reads "builder invariant: FIELD REASON".
// For types of your own, use [New].
package builders

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
)

// Builder makes values of T. It is safe for concurrent use, and its methods
// change and return the same builder.
type Builder[T any] struct {
	zero T

	mu         sync.Mutex
	defaults   []func(*T)
	mutators   []func(*T)
	invariants []func(*T) error
}

// New returns a builder whose every build starts from a copy of zero.
func New[T any](zero T) *Builder[T] {
	unshare(&zero)
	return &Builder[T]{zero: zero}
}

// WithDefaults adds functions that run before every mutator.
func (b *Builder[T]) WithDefaults(fns ...func(*T)) *Builder[T] {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.defaults = append(b.defaults, fns...)
	return b
}

// WithInvariants adds checks that run on the finished value.
func (b *Builder[T]) WithInvariants(fns ...func(*T) error) *Builder[T] {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.invariants = append(b.invariants, fns...)
	return b
}

// Mutate adds a change that runs after the defaults and the earlier mutators.
func (b *Builder[T]) Mutate(fn func(*T)) *Builder[T] {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.mutators = append(b.mutators, fn)
	return b
}

// Build runs the defaults, the mutators and the invariants, in that order. It
// returns the zero value of T with the first invariant that fails, or with an error
// if one of those functions is nil.
//
// The result shares no slice or map with the builder or with another result.
// That also applies inside an interface; pointers are copied as they are.
func (b *Builder[T]) Build() (T, error) {
	b.mu.Lock()
	steps := slices.Concat(b.defaults, b.mutators)
	invariants := b.invariants
	err := cmp.Or(
		noneNil[T]("WithDefaults", b.defaults),
		noneNil[T]("Mutate", b.mutators),
		noneNil[T]("WithInvariants", b.invariants),
	)
	b.mu.Unlock()

	var none T
	if err != nil {
		return none, err
	}
	value := b.zero
	unshare(&value)
	for _, step := range steps {
		step(&value)
		// A step may assign a slice that it captured, which the next would write to.
		unshare(&value)
	}
	for _, check := range invariants {
		if err := check(&value); err != nil {
			return none, err
		}
	}
	return value, nil
}

func noneNil[T any, F func(*T) | func(*T) error](method string, fns []F) error {
	if i := slices.IndexFunc(fns, func(fn F) bool { return fn == nil }); i >= 0 {
		return fmt.Errorf("builder: function %d given to %s is nil: pass a function, or leave it out", i+1, method)
	}
	return nil
}
