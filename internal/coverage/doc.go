// Package coverage measures which Go statements a run reaches, over all of its tiers.
//
// Under --cover, each tier gets a [Meter]. The tier runs as if GOFLAGS held -cover, so whatever its
// commands and tests build is instrumented, and each process is given a directory for its counters
// (counters.go). The meter adds those, and the profiles of the Go test binaries, to the run's [Collector].
//
// A [Scope] says which files count. [Collector.Pyramid] then gives each block the tiers that ran
// it, [Changes.Mark] adds the statements that differ from the merge base, [Merge] joins the pyramids
// of shards, and [Judge] adds up the totals and applies the gates.
//
// Without --cover, the Collector only merges the profiles that go test's -coverprofile asks for.
package coverage
