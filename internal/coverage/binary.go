package coverage

import (
	"debug/buildinfo"
	"runtime/debug"
	"slices"
)

// LacksCounters reports whether a file is a Go program that was built without -cover.
func LacksCounters(path string) bool {
	info, err := buildinfo.ReadFile(path)
	return err == nil && !slices.Contains(info.Settings, debug.BuildSetting{Key: "-cover", Value: "true"})
}
