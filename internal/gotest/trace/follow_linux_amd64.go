package trace

import (
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// tracer follows a process and all its threads and descendants. It stops them with
// ptrace alone: a seccomp filter would be quicker, but cannot be taken off again.
type tracer struct {
	Request
	leader, calls int
	paths         map[string]Use
	// begun says that the first test has, and forkedEarly that a process was started before.
	begun, forkedEarly bool
}

func ptrace(request, tid int, address, data uintptr) error {
	if _, _, errno := unix.RawSyscall6(unix.SYS_PTRACE, uintptr(request), uintptr(tid), address, data, 0, 0); errno != 0 {
		return errno
	}
	return nil
}

// seize leaves the stand-in running, so that the first stop is the start of the binary.
func seize(pid int) error {
	return ptrace(unix.PTRACE_SEIZE, pid, 0,
		unix.PTRACE_O_TRACESYSGOOD|unix.PTRACE_O_TRACEEXEC|unix.PTRACE_O_TRACECLONE|unix.PTRACE_O_TRACEFORK|unix.PTRACE_O_TRACEVFORK)
}

var errTooMany = errors.New("there are too many system calls")

func (t *tracer) report() Report {
	err := t.follow()
	report := Report{Paths: t.paths, Slowed: t.Scope == Whole || !t.begun}
	if err != nil {
		report.GaveUp = err.Error()
	}
	switch {
	case err == nil && report.Slowed:
		report.Scope = Whole
	// A process from the start-up can go on reading while the tests run.
	case t.begun && !t.forkedEarly:
		report.Scope = StartUp
	}
	return report
}

// follow returns with the last thread still stopped, which then goes on untraced.
func (t *tracer) follow() error {
	const atCall = unix.SIGTRAP | 0x80
	resume := unix.PTRACE_CONT
	for {
		var status unix.WaitStatus
		tid, err := unix.Wait4(-1, &status, unix.WALL, nil)
		var deliver unix.Signal
		switch event := int(status >> 16); {
		case errors.Is(err, unix.EINTR):
			continue
		case err != nil:
			return err
		case !status.Stopped() && tid == t.leader:
			return nil
		case !status.Stopped():
			continue
		case status.StopSignal() == atCall:
			err = t.atCall(tid)
		case event == unix.PTRACE_EVENT_EXEC:
			// The kernel opens a script's interpreter by itself.
			resume = unix.PTRACE_SYSCALL
			_, err = t.resolve(tid, fmt.Sprintf("/proc/%d/exe", tid), Named)
		case event == unix.PTRACE_EVENT_STOP && status.StopSignal() != unix.SIGTRAP:
			return errors.New("a process is stopped by a signal")
		case event == 0:
			deliver = status.StopSignal()
		}
		if err != nil && isStopped(tid) || t.begun && t.Scope == StartUp {
			return err
		}
		_ = ptrace(resume, tid, 0, uintptr(deliver))
	}
}

// isStopped is false for a thread that was killed under the tracer, whose call never happens.
func isStopped(tid int) bool {
	_, err := unix.PtraceGetEventMsg(tid)
	return !errors.Is(err, unix.ESRCH)
}

// callInfo is the kernel's ptrace_syscall_info.
type callInfo struct {
	op     uint8
	arch   uint32
	_, _   uint64
	number uint64
	args   [6]uint64
}

func (t *tracer) atCall(tid int) error {
	var info callInfo
	_, _, errno := unix.RawSyscall6(unix.SYS_PTRACE, unix.PTRACE_GET_SYSCALL_INFO, uintptr(tid), unsafe.Sizeof(info), uintptr(unsafe.Pointer(&info)), 0, 0)
	if errno != 0 {
		return errUnavailable
	} else if info.op != unix.PTRACE_SYSCALL_INFO_ENTRY {
		return nil
	}
	switch t.calls++; {
	case t.calls > t.MostCalls:
		return errTooMany
	case info.arch != unix.AUDIT_ARCH_X86_64 || info.number > newestKnownCall:
		return errors.New("a process makes a system call that plextest does not know")
	}
	return t.inspect(call{tid, info.number, info.args})
}
