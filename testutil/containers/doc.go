// Package containers starts real servers in containers for integration tests.
// Everything in it needs the build tag "integration".
//
// A Start function returns once a real request has succeeded, and fails the test if
// none does within 60 seconds. When the test ends the container is removed, after its
// logs are shown if the test failed. Only a machine with no container engine skips.
package containers
