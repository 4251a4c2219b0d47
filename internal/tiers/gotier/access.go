package gotier

import (
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/result"
)

// Package returns the package of one of the plan's suites.
func (t *Tests) Package(suite string) *gotest.Package { return t.packages[suite] }

// Executor is for a tier that starts the test binaries in a way of its own. It is nil until the build has started.
func (t *Tests) Executor() *gotest.Executor { return t.executor }

// Rerun returns the command that runs one top-level test again.
func (t *Tests) Rerun(suite, test string) *result.Rerun { return t.rerun(t.packages[suite], test) }
