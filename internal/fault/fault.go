// Package fault marks the errors that no test caused, so that the
// command line can give each kind its own exit code.
package fault

import (
	"errors"
	"fmt"
	"strings"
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

type cured struct {
	cause error
	cure  string
}

func (c cured) Unwrap() error { return c.cause }

func (c cured) Error() string {
	headline, detail := Split(c.cause)
	return strings.TrimSuffix(headline+"; "+c.cure+"\n"+detail, "\n")
}

// WithCure adds to an error what would make it go away.
func WithCure(cause error, cure string) error { return cured{cause, cure} }

// Cure separates what WithCure joined. For any other error, cure is empty.
func Cure(err error) (cause, cure string) {
	if found, ok := errors.AsType[cured](err); ok {
		err = found.cause
		cure = found.cure
	}
	cause, _ = Split(err)
	return cause, cure
}

// Split returns an error's first line, which says what went wrong, and the
// rest, which is a tool's output.
func Split(err error) (headline, detail string) {
	headline, detail, _ = strings.Cut(err.Error(), "\n")
	return headline, detail
}
