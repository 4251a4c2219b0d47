package watch

import "golang.org/x/term"

func enableSingleKeys(terminal int) (restore func(), err error) {
	before, err := term.MakeRaw(terminal)
	return func() { _ = term.Restore(terminal, before) }, err
}
