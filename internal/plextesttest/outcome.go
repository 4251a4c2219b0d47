//go:build integration

package plextesttest

import (
	"strings"
	"testing"
)

// Outcome is a finished command.
type Outcome struct {
	T      *testing.T
	Args   []string
	Code   int
	Stdout string
	// output is standard output, then standard error.
	Output string
}

func (o Outcome) Exits(code int) Outcome {
	o.T.Helper()
	if o.Code != code {
		o.T.Fatalf("%v: exit %d, want %d:\n%s", o.Args[1:], o.Code, code, o.Output)
	}
	return o
}

func (o Outcome) Shows(texts ...string) Outcome {
	o.T.Helper()
	for _, text := range texts {
		if !strings.Contains(o.Output, text) {
			o.T.Errorf("%v does not show %q:\n%s", o.Args[1:], text, o.Output)
		}
	}
	return o
}

func (o Outcome) Hides(texts ...string) Outcome {
	o.T.Helper()
	for _, text := range texts {
		if strings.Contains(o.Output, text) {
			o.T.Errorf("%v shows %q:\n%s", o.Args[1:], text, o.Output)
		}
	}
	return o
}

const CachedMark = "(cached)"

func Listed(o Outcome) string {
	var names []string
	for line := range strings.Lines(o.Exits(0).Stdout) {
		fields := strings.Fields(line)
		names = append(names, fields[len(fields)-1])
	}
	return strings.Join(names, " ")
}
