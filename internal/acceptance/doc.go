// Package acceptance holds the integration tests, which run the built binary on
// small repositories with the real go tool, Docker engine and Chainsaw.
package acceptance
