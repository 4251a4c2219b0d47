//go:build !linux && !darwin

package proc

import "errors"

func membersOf(int) ([]Member, error) { return nil, errors.ErrUnsupported }
