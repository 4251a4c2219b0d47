//go:build !linux && !darwin && !windows

package docker

import (
	"errors"
	"time"
)

func processStart() (time.Time, error) { return time.Time{}, errors.ErrUnsupported }
