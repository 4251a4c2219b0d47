package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go's default collects a small heap again and again while a run starts, and lets
// a large one double.
const (
	// freeHeap is how far the heap grows between collections, at the least.
	freeHeap = 24 << 20
	// leastPercent is that growth for a large heap.
	leastPercent = 50
	// smallestHeap is the runtime's first goal, which it scales by the percentage.
	smallestHeap = 4 << 20
)

func collectorPercent(live uint64) int {
	return max(leastPercent, int(100*freeHeap/max(live, smallestHeap)))
}

// paceCollector sets the percentage now, and again after each collection.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(collectorPercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{})
}
