package proc

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// NewIsolation tries out each way to make a network namespace, and returns the first that works.
func NewIsolation(ctx context.Context, helper string) (*Isolation, error) {
	var err error
	for _, unprivileged := range []bool{false, true} {
		isolation := &Isolation{helper: helper, unprivileged: unprivileged}
		err = Check(ctx, Command{Isolation: isolation})
		if err == nil {
			return isolation, nil
		}
	}
	cause := strings.Join(strings.Fields(err.Error()), " ")
	return nil, fmt.Errorf("this user may not make a network namespace (%s)", cause)
}

func (i *Isolation) apply(attributes *syscall.SysProcAttr) {
	if i == nil {
		return
	}
	attributes.Cloneflags = unix.CLONE_NEWNET
	if i.unprivileged {
		// The process stays the same user, so that file permissions mean what they did.
		attributes.Cloneflags |= unix.CLONE_NEWUSER
		attributes.UidMappings = []syscall.SysProcIDMap{{ContainerID: os.Geteuid(), HostID: os.Geteuid(), Size: 1}}
		attributes.GidMappings = []syscall.SysProcIDMap{{ContainerID: os.Getegid(), HostID: os.Getegid(), Size: 1}}
		attributes.AmbientCaps = []uintptr{unix.CAP_NET_ADMIN}
	}
}

// RunIsolated brings up the loopback of a new network namespace, and replaces this process with a command.
// With no command, it only returns whether that works.
func RunIsolated(args []string) error {
	if err := bringUpLoopback(); err != nil {
		return fmt.Errorf("bringing up the loopback: %w", err)
	}
	if len(args) == 0 {
		return nil
	}
	path, err := exec.LookPath(args[0])
	if err != nil {
		return err
	}
	// Both settings belong to a thread, which has to be the one that calls exec.
	runtime.LockOSThread()
	if err := unix.Prctl(unix.PR_CAP_AMBIENT, unix.PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0); err != nil {
		return fmt.Errorf("dropping capabilities: %w", err)
	}
	if err := unix.Prctl(unix.PR_SET_PDEATHSIG, uintptr(unix.SIGKILL), 0, 0, 0); err != nil {
		return fmt.Errorf("tying the process to its parent: %w", err)
	}
	for tries := 0; ; tries++ {
		err := syscall.Exec(path, args, os.Environ())
		if !stillBeingWritten(err) || tries == busyTries {
			return fmt.Errorf("starting %s: %w", path, err)
		}
		time.Sleep(busyPause)
	}
}

func bringUpLoopback() error {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(socket)
	request, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	request.SetUint16(unix.IFF_UP | unix.IFF_LOOPBACK)
	return unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request)
}
