package gocmd

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/fault"
)

func TestBatchesFitACommandLine(t *testing.T) {
	same := func(name string) string { return name }
	names := slices.Repeat([]string{strings.Repeat("x", 999)}, 250)
	all := Batches(names, same)
	for _, batch := range all {
		if len(batch)*1000 > MaxArgumentBytes() {
			t.Errorf("a batch has %d names", len(batch))
		}
	}
	if !slices.Equal(slices.Concat(all...), names) {
		t.Error("names were lost")
	}
	if len(Batches(nil, same)) > 0 {
		t.Error("there is a batch of nothing")
	}
}

func TestOnlyAnOldReleaseIsRefused(t *testing.T) {
	for release, refused := range map[string]bool{
		"go1.23.9": true, "go1.24.0": false, "go1.26.1 X:jsonv2": false, "devel go1.28-abcdef": false,
	} {
		if err := (Env{"GOVERSION": release}).CheckVersion(); (err != nil) != refused {
			t.Errorf("%s: %v", release, err)
		}
	}
}

func TestAMissingGoCommandSaysHowToInstallOne(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, err := ReadEnv(t.Context(), OnPath{}, t.TempDir(), nil)
	if _, hint := fault.Cure(err); hint != InstallGo {
		t.Errorf("got %v", err)
	}
}

func TestPlacesAreNoBuildSettings(t *testing.T) {
	env := Env{"GOOS": runtime.GOOS, "GOCACHE": "/a", "CGO_ENABLED": "0"}
	if got := env.BuildSettings(); !slices.Equal(got, []string{"CGO_ENABLED=0", "GOOS=" + runtime.GOOS}) {
		t.Errorf("got %q", got)
	}
}
