package trace

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/plextest/plextest/internal/runner"
)

// Supported says whether this build can trace.
const Supported = true

// The tracer is a process of its own, so that its exit lets go of all the others
// at once. The test binary stays plextest's child: it starts as a stand-in that
// waits for the tracer, and then becomes the binary.
const (
	tracerCommand  = "__trace"
	standInCommand = "__await-tracer"
	// linkFD is the socket between the two.
	linkFD = 3
	// hidden starts the names of the test's variables, so that GODEBUG and its like pass the stand-in by.
	hidden = "_"
)

// Start starts a tracer, and changes a command so that it runs under that. self is
// an executable that links this package. Call wait when the command has ended.
func Start(ctx context.Context, self string, request Request, command *runner.Command) (wait func() Report) {
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return func() Report { return gaveUp(err) }
	}
	tracerEnd, standInEnd := os.NewFile(uintptr(ends[0]), "tracer"), os.NewFile(uintptr(ends[1]), "stand-in")
	var env []string
	for _, pair := range command.Env {
		env = append(env, hidden+pair)
	}
	command.Args, command.Env, command.Extra = append([]string{self, standInCommand}, command.Args...), env, standInEnd

	reported := make(chan Report, 1)
	go func() {
		defer tracerEnd.Close()
		var output bytes.Buffer
		var report Report
		err := runner.Check(ctx, runner.Command{
			Args: []string{self, tracerCommand, fmt.Sprint(request.Scope, request.MostCalls)},
			Env:  []string{}, Stdout: &output, Extra: tracerEnd,
		})
		if err = cmp.Or(err, gob.NewDecoder(&output).Decode(&report)); err != nil {
			report = gaveUp(err)
		}
		reported <- report
	}()
	return func() Report {
		standInEnd.Close()
		return <-reported
	}
}

// Both helpers have to stay on the main thread, which Go promises only here. It
// also spares them most of the other packages' initialising.
func init() {
	switch {
	case len(os.Args) < 3:
	case os.Args[1] == standInCommand:
		fmt.Fprintln(os.Stderr, "plextest: the test binary could not be run:", standIn(os.Args[2:]))
		os.Exit(1)
	case os.Args[1] == tracerCommand:
		var request Request
		_, _ = fmt.Sscan(os.Args[2], &request.Scope, &request.MostCalls)
		_ = gob.NewEncoder(os.Stdout).Encode(attachAndFollow(request))
		os.Exit(0)
	}
}

// standIn runs the binary whether or not a tracer comes.
func standIn(args []string) error {
	link := os.NewFile(linkFD, "tracer")
	var tracer, attached int32
	if binary.Read(link, binary.NativeEndian, &tracer) == nil {
		// Yama otherwise lets only an ancestor attach.
		_ = unix.Prctl(unix.PR_SET_PTRACER, uintptr(tracer), 0, 0, 0)
		_ = binary.Write(link, binary.NativeEndian, int32(os.Getpid()))
		_ = binary.Read(link, binary.NativeEndian, &attached)
	}
	link.Close()
	env := os.Environ()
	for i := range env {
		env[i] = env[i][len(hidden):]
	}
	// As in the runner, a binary that was just copied can still be open for writing in a fork.
	for tries := 0; ; tries++ {
		if err := syscall.Exec(args[0], args, env); !errors.Is(err, syscall.ETXTBSY) || tries == 100 {
			return err
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func attachAndFollow(request Request) Report {
	link := os.NewFile(linkFD, "stand-in")
	var pid int32
	if self, _ := os.Readlink("/proc/self"); self != strconv.Itoa(os.Getpid()) {
		return gaveUp(errUnavailable)
	}
	if err := errors.Join(binary.Write(link, binary.NativeEndian, int32(os.Getpid())), binary.Read(link, binary.NativeEndian, &pid)); err != nil {
		return gaveUp(err)
	}
	if seize(int(pid)) != nil {
		return gaveUp(errUnavailable)
	}
	_ = binary.Write(link, binary.NativeEndian, pid)
	t := tracer{Request: request, leader: int(pid), paths: map[string]Use{}}
	return t.report()
}
