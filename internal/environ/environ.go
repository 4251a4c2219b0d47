// Package environ reads and builds the environments of processes.
package environ

import (
	"maps"
	"runtime"
	"slices"
	"strings"
)

// Env is a list of NAME=value pairs. As in os/exec, the last pair with a name wins.
type Env []string

// FromMap returns a map's variables, sorted by name.
func FromMap(variables map[string]string) Env {
	var env Env
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		env = append(env, name+"="+variables[name])
	}
	return env
}

// Lookup returns a variable's value, and whether it is set.
func (e Env) Lookup(name string) (string, bool) {
	for _, pair := range slices.Backward(e) {
		if key, value, found := strings.Cut(pair, "="); found && sameName(key, name) {
			return value, true
		}
	}
	return "", false
}

// Get returns a variable's value, which is empty if it is not set.
func (e Env) Get(name string) string {
	value, _ := e.Lookup(name)
	return value
}

// With returns a copy that has more pairs.
func (e Env) With(pairs ...string) Env { return slices.Concat(e, pairs) }

func sameName(a, b string) bool {
	if runtime.GOOS == "windows" {
		return strings.EqualFold(a, b)
	}
	return a == b
}
