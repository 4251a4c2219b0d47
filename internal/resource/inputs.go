package resource

import (
	"cmp"
	"context"
)

// Inputs are what a resource is made from. A cached pass counts only while they are unchanged.
type Inputs struct {
	// Values are settings, by the names that --why gives them.
	Values map[string]string
	// Probes return more values, which take a question to the Docker engine. Only the cache calls them.
	Probes []Probe
	Paths  []Path
	// Uncacheable, if set, says why the inputs do not determine what the tests meet.
	Uncacheable string
}

// Probe returns values by name.
type Probe func(context.Context) map[string]string

// Path is a file, or a directory with all below it.
type Path struct {
	Absolute string
	// Ignores, if set, leaves out files below it, by their absolute paths.
	Ignores func(file string) bool
}

// Add adds another resource's inputs.
func (in *Inputs) Add(other Inputs) {
	for name, value := range other.Values {
		if in.Values == nil {
			in.Values = map[string]string{}
		}
		in.Values[name] += value
	}
	in.Probes = append(in.Probes, other.Probes...)
	in.Paths = append(in.Paths, other.Paths...)
	in.Uncacheable = cmp.Or(in.Uncacheable, other.Uncacheable)
}
