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
