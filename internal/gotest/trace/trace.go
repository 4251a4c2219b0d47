// Package trace finds out which files a test binary and its children use, by
// watching their system calls. It lets go of them wherever it could change what
// they do or miss something, and then says so.
package trace

import "errors"

// Scope is how much of a run is traced. Each takes in the one before.
type Scope int

const (
	// None leaves the run alone.
	None Scope = iota
	// StartUp ends when the first test starts, so that no test is slowed.
	StartUp
	// Whole lasts until the binary exits.
	Whole
)

// Request says what to trace.
type Request struct {
	Scope Scope
	// MostCalls is the number of system calls, each of which is slowed, at which the tracer lets go.
	MostCalls int
}

// Use is how much of a path was of interest. Each takes in the one before.
type Use uint8

const (
	// Named is a path that was looked up, whether or not it was there.
	Named Use = iota + 1
	// Listed is a folder whose entries were read.
	Listed
	// Subtree is a link, or a path that was moved, so that what is below it can go by other names.
	Subtree
)

// Report is what a tracer saw. The zero value knows nothing.
type Report struct {
	// Scope is the part of the run for which Paths is complete.
	Scope Scope
	// Paths are absolute, and have no link before their last element.
	Paths map[string]Use
	// GaveUp says why the tracer let go early.
	GaveUp string
	// Slowed says that the tracer held on past the start-up, or to a run that ended in it.
	Slowed bool
}

// errUnavailable is that of a system that forbids ptrace or has no /proc.
var errUnavailable = errors.New("this system does not allow it")

func gaveUp(err error) Report { return Report{GaveUp: err.Error()} }
