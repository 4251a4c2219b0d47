package trace

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"
)

// call is a system call that a thread is about to make.
type call struct {
	tid    int
	number uint64
	args   [6]uint64
}

// newestKnownCall is the last that was considered for the tables below.
const newestKnownCall = unix.SYS_MSEAL

// pathArgument is the place of a path among a call's arguments, and that of the
// descriptor of the folder that it starts at.
type pathArgument struct {
	folder, path int
	use          Use
}

const workingFolder = -1

var (
	first, second  = pathArgument{workingFolder, 0, Named}, pathArgument{workingFolder, 1, Named}
	firstAt, atEnd = pathArgument{0, 1, Named}, pathArgument{2, 3, Named}
)

var pathArguments = func() map[uint64][]pathArgument {
	table := map[uint64][]pathArgument{
		unix.SYS_LINK: {first, second}, unix.SYS_LINKAT: {firstAt, atEnd},
		unix.SYS_SYMLINK: {second}, unix.SYS_SYMLINKAT: {{1, 2, Named}},
		unix.SYS_INOTIFY_ADD_WATCH: {second}, unix.SYS_FANOTIFY_MARK: {{3, 4, Named}},
		unix.SYS_RENAME:   {{workingFolder, 0, Subtree}, {workingFolder, 1, Subtree}},
		unix.SYS_RENAMEAT: {{0, 1, Subtree}, {2, 3, Subtree}}, unix.SYS_RENAMEAT2: {{0, 1, Subtree}, {2, 3, Subtree}},
		// Whether a folder can be removed tells whether it is empty.
		unix.SYS_RMDIR: {{workingFolder, 0, Listed}}, unix.SYS_UNLINKAT: {{0, 1, Listed}},
	}
	for _, number := range []uint64{
		unix.SYS_OPEN, unix.SYS_CREAT, unix.SYS_STAT, unix.SYS_LSTAT, unix.SYS_STATFS, unix.SYS_ACCESS, unix.SYS_READLINK, unix.SYS_EXECVE,
		unix.SYS_CHDIR, unix.SYS_TRUNCATE, unix.SYS_MKDIR, unix.SYS_MKNOD, unix.SYS_UNLINK, unix.SYS_CHMOD, unix.SYS_CHOWN, unix.SYS_LCHOWN,
		unix.SYS_UTIME, unix.SYS_UTIMES, unix.SYS_USELIB, unix.SYS_ACCT, unix.SYS_SWAPON, unix.SYS_SWAPOFF, unix.SYS_GETXATTR, unix.SYS_LGETXATTR,
		unix.SYS_SETXATTR, unix.SYS_LSETXATTR, unix.SYS_LISTXATTR, unix.SYS_LLISTXATTR, unix.SYS_REMOVEXATTR, unix.SYS_LREMOVEXATTR,
	} {
		table[number] = []pathArgument{first}
	}
	for _, number := range []uint64{
		unix.SYS_OPENAT, unix.SYS_OPENAT2, unix.SYS_NEWFSTATAT, unix.SYS_STATX, unix.SYS_FACCESSAT, unix.SYS_FACCESSAT2, unix.SYS_READLINKAT,
		unix.SYS_EXECVEAT, unix.SYS_MKDIRAT, unix.SYS_MKNODAT, unix.SYS_FCHMODAT, unix.SYS_FCHMODAT2, unix.SYS_FCHOWNAT, unix.SYS_FUTIMESAT,
		unix.SYS_UTIMENSAT, unix.SYS_NAME_TO_HANDLE_AT,
	} {
		table[number] = []pathArgument{firstAt}
	}
	return table
}()

// unfollowable are the calls that give files other names, reach them with no path, or need ptrace for themselves.
var unfollowable = []uint64{
	unix.SYS_MOUNT, unix.SYS_UMOUNT2, unix.SYS_OPEN_TREE, unix.SYS_MOVE_MOUNT, unix.SYS_FSOPEN, unix.SYS_FSPICK, unix.SYS_MOUNT_SETATTR,
	unix.SYS_CHROOT, unix.SYS_PIVOT_ROOT, unix.SYS_SETNS, unix.SYS_UNSHARE,
	unix.SYS_IO_URING_SETUP, unix.SYS_OPEN_BY_HANDLE_AT, unix.SYS_PIDFD_GETFD, unix.SYS_PTRACE, unix.SYS_SECCOMP,
}

var errUnfollowable = errors.New("a process uses ptrace, io_uring, mounts or namespaces")

func (t *tracer) inspect(c call) error {
	switch c.number {
	case unix.SYS_GETDENTS, unix.SYS_GETDENTS64:
		_, err := t.resolveAt(c, 0, ".", Listed)
		return err
	case unix.SYS_CLONE, unix.SYS_CLONE3, unix.SYS_FORK, unix.SYS_VFORK:
		return t.inspectClone(c)
	case unix.SYS_CONNECT:
		return t.inspectConnect(c)
	case unix.SYS_WRITE:
		const firstFrame = "\x16=== RUN"
		if !t.begun && c.args[0] == 1 {
			text, _ := c.read(1, len(firstFrame))
			t.begun = string(text) == firstFrame
		}
	}
	if slices.Contains(unfollowable, c.number) {
		return errUnfollowable
	}
	for _, argument := range pathArguments[c.number] {
		name, err := c.text(argument.path)
		if err != nil {
			return err
		}
		path, err := t.resolveAt(c, argument.folder, name, argument.use)
		if err != nil {
			return err
		}
		if (c.number == unix.SYS_EXECVE || c.number == unix.SYS_EXECVEAT) && raisesPrivileges(path) {
			return fmt.Errorf("%s would lose its privileges", path)
		}
	}
	return nil
}

func (t *tracer) inspectClone(c call) error {
	var flags uint64
	switch c.number {
	case unix.SYS_CLONE:
		flags = c.args[0]
	case unix.SYS_CLONE3:
		data, err := c.read(0, 8)
		if err != nil || len(data) < 8 {
			return errUnfollowable
		}
		flags = binary.NativeEndian.Uint64(data)
	}
	if flags&(unix.CLONE_UNTRACED|unix.CLONE_NEWNS|unix.CLONE_NEWUSER|unix.CLONE_NEWPID) != 0 {
		return errUnfollowable
	}
	t.forkedEarly = t.forkedEarly || !t.begun && flags&unix.CLONE_THREAD == 0
	return nil
}

// inspectConnect allows for servers such as Docker's, which read files for their clients.
// The tests' own use of the network is let through, as it is where nothing is traced.
func (t *tracer) inspectConnect(c call) error {
	address, _ := c.read(1, min(int(uint32(c.args[2])), unix.SizeofSockaddrUnix))
	if len(address) > 2 && binary.NativeEndian.Uint16(address) == unix.AF_UNIX {
		// The C library tries the socket of its name cache, which is seldom there.
		path, _, _ := bytes.Cut(address[2:], []byte{0})
		if _, err := os.Stat(string(path)); filepath.IsAbs(string(path)) && errors.Is(err, os.ErrNotExist) {
			return nil
		}
	} else if ownThread := unix.Tgkill(t.leader, c.tid, 0) == nil; ownThread {
		return nil
	}
	return errors.New("a process talks to a server")
}

// raisesPrivileges reports a program such as sudo, to which the kernel gives none while it is traced.
func raisesPrivileges(path string) bool {
	info, err := os.Stat(path)
	size, _ := unix.Getxattr(path, "security.capability", nil)
	return err == nil && (info.Mode()&(os.ModeSetuid|os.ModeSetgid) != 0 || size > 0)
}

// read returns the memory that an argument points to, up to the first page that is not mapped.
func (c call) read(argument, size int) ([]byte, error) {
	const page = 4096
	start, data := uintptr(c.args[argument]), make([]byte, size+1)
	inFirstPage := min(size, page-int(start%page))
	local := unix.Iovec{Base: &data[0], Len: uint64(size)}
	n, err := unix.ProcessVMReadv(c.tid, []unix.Iovec{local}, []unix.RemoteIovec{
		{Base: start, Len: inFirstPage}, {Base: start + uintptr(inFirstPage), Len: size - inFirstPage},
	}, 0)
	if err != nil {
		return nil, fmt.Errorf("a process hides its memory (%w)", err)
	}
	return data[:n], nil
}

// text is empty for a null pointer, which some calls take to mean the descriptor itself.
func (c call) text(argument int) (string, error) {
	if c.args[argument] == 0 {
		return "", nil
	}
	data, err := c.read(argument, unix.PathMax)
	text, _, _ := bytes.Cut(data, []byte{0})
	return string(text), err
}
