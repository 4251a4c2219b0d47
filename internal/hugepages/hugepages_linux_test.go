package hugepages

import (
	"os"
	"strings"
	"testing"
)

func TestTheHeapOfThisProcessHasTheAdvice(t *testing.T) {
	if !onlyOnRequest() || len(os.Args) < 2 {
		t.Skip("this system does not give huge pages on request")
	}
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil || !strings.Contains(string(mappings), " hg") {
		t.Errorf("no mapping has asked for huge pages: %v", err)
	}
}
