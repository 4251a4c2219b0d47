// Package fault marks the errors that are not a test's doing, so that the
// command line can give each kind its own exit code.
package fault

import (
	"errors"
	"fmt"
)

// Kind says what has to change for an error to go away.
type Kind string

// The kinds of fault. An unmarked error has the empty kind.
const (
	KindUsage       Kind = "usage"
	KindEnvironment Kind = "environment"
)

type marked struct {
	error
	kind Kind
}

func (m marked) Unwrap() error { return m.error }

// Usage reports a wrong flag, argument or config value.
func Usage(format string, args ...any) error {
	return marked{fmt.Errorf(format, args...), KindUsage}
}

// Environment reports a machine that lacks something the run needs.
func Environment(format string, args ...any) error {
	return marked{fmt.Errorf(format, args...), KindEnvironment}
}

// KindOf returns the kind that err was marked with, if any.
func KindOf(err error) Kind {
	found, _ := errors.AsType[marked](err)
	return found.kind
}
