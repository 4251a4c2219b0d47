// Package containers starts real servers in containers for integration tests.
// Everything in it needs the build tag "integration".
//
// A Start function returns once a real request has succeeded, and fails the test if
// none does within 60 seconds. When the test ends the container is removed, after its
// logs are shown if the test failed. Only a machine with no container engine skips.
//
// The 60 seconds include any pull. The start time is logged, and reported to plextest's
// budgets in the test attribute plextest.fixture.NAME. Each container has the labels
// plextest.fixture and plextest.test, which name its fixture and its test. It is killed
// without a grace period, and removed with its volumes, even after a failed start.
//
// On a local engine, ports are published on loopback only. On a remote engine they are open on
// every interface, with the fixed passwords.
//
// # Images
//
// Each image is pinned by a constant, such as [PostgresImage]. A missing image is pulled,
// unless TESTUTIL_PULL is "never" in place of its default, "missing". That does not cover
// testcontainers' own Ryuk image, so to work offline also set
// TESTCONTAINERS_RYUK_DISABLED=true.
package containers
