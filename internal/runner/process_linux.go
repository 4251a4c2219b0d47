package runner

import "syscall"

// dieWithParent ends the process even when plextest is killed outright.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
