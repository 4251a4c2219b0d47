package runner

import "syscall"

// groupAttributes also ends the leader when plextest itself is killed.
func groupAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
