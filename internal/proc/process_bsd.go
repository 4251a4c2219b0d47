//go:build unix && !linux

package proc

import "syscall"

// dieWithParent has no portable form outside Linux.
func dieWithParent(*syscall.SysProcAttr) {}

func awaitChildren(int) Children { return ChildrenUnknown }
