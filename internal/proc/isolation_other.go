//go:build !linux

package proc

import (
	"context"
	"errors"
	"syscall"
)

var errNoNamespaces = errors.New("only Linux has network namespaces")

// NewIsolation always fails on this system.
func NewIsolation(context.Context, string) (*Isolation, error) { return nil, errNoNamespaces }

func (*Isolation) apply(*syscall.SysProcAttr) {}

// RunIsolated always fails on this system.
func RunIsolated([]string) error { return errNoNamespaces }
