package gotest

import (
	"fmt"
	"os"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/environ"
)

// A tool that needs more than its limit collects garbage all the time, so a small
// share is left to Go's defaults.
const (
	leastToolMemory = 1 << 30
	mostToolMemory  = 2 << 30
)

// collectorSettings has the go command and its tools collect no garbage until they
// reach their share of the memory. Most of them exit long before.
func collectorSettings(env environ.Env, available uint64, processes int) []string {
	// Half is left for the tests, and for the commands that build other modules.
	share := min(available/2/uint64(processes+1), mostToolMemory)
	if share < leastToolMemory || slices.ContainsFunc(env, func(pair string) bool {
		return strings.HasPrefix(pair, "GOGC=") || strings.HasPrefix(pair, "GOMEMLIMIT=")
	}) {
		return nil
	}
	return []string{"GOGC=off", fmt.Sprint("GOMEMLIMIT=", share)}
}

func (e *Engine) collectorSettings() []string {
	return collectorSettings(e.Env, availableMemory(), e.Flags.Int("p", runtime.GOMAXPROCS(0)))
}

// availableMemory is zero where it is not known, as outside Linux.
var availableMemory = sync.OnceValue(func() (available uint64) {
	info, _ := os.ReadFile("/proc/meminfo")
	_, rest, _ := strings.Cut(string(info), "MemAvailable:")
	_, _ = fmt.Sscan(rest, &available)
	available *= 1024
	limits := []string{"/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory.max"}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	_, own, _ := strings.Cut(string(groups), "0::")
	for own = strings.TrimSpace(own); len(own) > 1; own = path.Dir(own) {
		limits = append(limits, path.Join("/sys/fs/cgroup", own, "memory.max"))
	}
	for _, file := range limits {
		var limit uint64
		data, _ := os.ReadFile(file)
		if _, err := fmt.Sscan(string(data), &limit); err == nil {
			available = min(available, limit)
		}
	}
	return available
})
