package hugepages

import (
	"os"
	"runtime"
	"syscall"
)

// size is about what a run with cached results allocates in a large repository.
const size = 40 << 20

func init() {
	// The hidden commands, whose names begin with __, hardly allocate.
	if len(os.Args) < 2 || len(os.Args[1]) > 0 && os.Args[1][0] == '_' || !onlyOnRequest() {
		return
	}
	// Go has no way to ask for its heap, but it uses freed memory again, and the advice stays with that.
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE)
	runtime.GC()
}

func onlyOnRequest() bool {
	setting, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	return string(setting) == "always [madvise] never\n"
}
