package gotest

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestOnlyAnUnknownFormatIsRefusedByTheKernel(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("other systems have other errors")
	}
	unknown := filepath.Join(t.TempDir(), "unknown.test")
	if err := os.WriteFile(unknown, []byte("no program"), 0o777); err != nil {
		t.Fatal(err)
	}
	for binary, want := range map[string]bool{unknown: true, os.Args[0]: false, unknown + ".absent": false} {
		if got := kernelRefuses(binary); got != want {
			t.Errorf("%s: refused %v, want %v", binary, got, want)
		}
	}
}
