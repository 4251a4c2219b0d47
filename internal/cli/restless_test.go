package cli

import (
	"strings"
	"testing"
)

func TestOnlyAFileThatKeepsStartingRunsByItselfIsIgnored(t *testing.T) {
	var r restless
	notSource := func(file string) bool { return !strings.HasSuffix(file, ".go") }
	for _, files := range [][]string{{"wal/1"}, {"wal/2", "wal/3"}, {"a.go"}, {"wal/4"}, {"wal/5"}, {"fixture"}} {
		if ignored := r.note(files, notSource); len(ignored) > 0 {
			t.Fatalf("ignored %v at %v", ignored, files)
		}
	}
	if ignored := r.note([]string{"wal/6"}, notSource); len(ignored) != 1 || !r.ignores("wal/17") || r.ignores("fixture") {
		t.Errorf("ignored %v", ignored)
	}
}
