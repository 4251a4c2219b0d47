// Package plextesttest is the harness of the acceptance tests in internal/acceptance, which run the built
// binary on small repositories with the real go tool, Docker engine and other programs.
//
// A test package calls Main from its TestMain, and imports this package with a dot, so that a test reads
//
//	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestShop"))
//	r.Run("unit").Exits(0).Shows("1 passed")
//
// Tests run in parallel, within a package and across packages. Each repository has a cache of its own, and
// its runs of plextest clean up only what its own test put on the Docker engine.
package plextesttest
