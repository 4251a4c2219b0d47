// Package sample holds tests that use the harness as its users do: every package
// together, and from a module outside this one.
package sample
