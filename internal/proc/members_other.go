//go:build !linux && !darwin

package proc

import "errors"

func membersOf(int) ([]Member, error) { return nil, errors.ErrUnsupported }

func inspect(int) (p Running, ok bool) { return p, false }
