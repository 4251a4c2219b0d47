// Package gotest runs Go tests: it finds packages, keeps their test binaries, runs them as
// go test would, and caches what passed.
//
// # One run
//
// Say that shop/cart was edited, shop/tax imports it but never calls the edited function,
// and shop/mail has nothing to do with either.
//
//	tester := gotest.New(options)
//	packages, err := tester.Load(ctx, query)
//	x, err := tester.Start(ctx, selections, gotest.StartOptions{})
//	x.Build()
//	runner.Run(ctx, jobs, ...) // each job has x.Ready(suite), x.Expand, x.Test and x.Done
//	err = x.Close()
//
// [Tester.Load] takes a snapshot of the files, and gets the import graph from package graph,
// which asks the go command only about directories that have changed. Package reach makes a
// model of the declarations that each package's tests can reach.
//
// [Tester.Start] gives each package a passcache.Key (key.go), and looks it up (lookup.go).
// shop/mail hits, and is ready at once. shop/tax hits too, but go test would fail it if
// shop/cart no longer compiled, so it waits for that check (compiles.go). shop/cart misses.
// state.go lists the states. Nothing has been built so far, and a tier can ask
// [Executor.AllCached] before it starts its services.
//
// [Executor.Build] gets a binary for each miss (prepare.go): one that an earlier run kept, or
// a new one. For those, package build runs go test -exec with package handover as the
// program, so the binary is go test's own, and has passed vet. Building shop/cart shows that
// it compiles, so shop/tax is ready as well.
//
// [Executor.Test] replays the output of a hit, or starts the binary (attempt.go, process.go).
// Package protocol turns the output into rows, and package locate finds each failure's line.
// After a crash, another process runs the tests that were cut off. If the binary links
// Ginkgo, package ginkgo decides which processes to start, and adds a row for each spec.
//
// [Executor.Done] stores shop/cart's pass if every test passed at its first attempt (store.go).
// Package inputs works out the files and variables that the pass depends on, from the reach
// model and from the log that the binary wrote under -test.testlogfile.
//
// [Tester.Affected] answers --changed from the same model, by comparing the source at a merge
// base (base.go) with the work tree (source.go).
//
// The go command is only ever started through a gocmd.Runner, so tests can replace it.
package gotest
