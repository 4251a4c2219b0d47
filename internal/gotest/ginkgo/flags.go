package ginkgo

import (
	"slices"
	"strings"
)

// Cut takes one of Ginkgo's flags that have a value out of a binary's arguments.
func Cut(args []string, name string) (rest, values []string) {
	for i := 0; i < len(args); i++ {
		flag, value, hasValue := strings.Cut(args[i], "=")
		switch {
		case flag != "-ginkgo."+name && flag != "--ginkgo."+name:
			rest = append(rest, args[i])
		case hasValue:
			values = append(values, value)
		case i+1 < len(args):
			i++
			values = append(values, args[i])
		default:
			rest = append(rest, args[i])
		}
	}
	return rest, values
}

// Filters reports whether a binary's arguments choose among specs.
func Filters(args []string) bool {
	filters := []string{"focus", "skip", "focus-file", "skip-file", "label-filter", "sem-ver-filter"}
	return slices.ContainsFunc(filters, func(name string) bool {
		_, values := Cut(args, name)
		return strings.Join(values, "") != ""
	})
}

// WithoutFlags takes all of Ginkgo's flags out of a binary's arguments.
func WithoutFlags(args []string) []string {
	return without(args, func(string) bool { return true })
}

// without takes out those of Ginkgo's flags that match. As under go test, a word
// that follows a flag is its value, and any other word ends the flags.
func without(args []string, match func(name string) bool) (rest []string) {
	for len(args) > 0 && strings.HasPrefix(args[0], "-") && args[0] != "--" {
		flag, _, hasValue := strings.Cut(args[0], "=")
		words := 1
		if !hasValue && len(args) > 1 && !strings.HasPrefix(args[1], "-") {
			words = 2
		}
		name, isGinkgos := strings.CutPrefix(strings.TrimLeft(flag, "-"), "ginkgo.")
		if !isGinkgos || !match(name) {
			rest = append(rest, args[:words]...)
		}
		args = args[words:]
	}
	return append(rest, args...)
}
