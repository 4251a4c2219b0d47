package gotest

import (
	"strings"
	"testing"
)

func TestNoPassIsUsedUnderFlagsWhoseInputsNoKeyCovers(t *testing.T) {
	for flag, why := range map[string]string{
		"-ldflags=-extldflags=-L/opt/lib": "the linker's flags name a library",
		"-buildvcs=true":                  "-buildvcs is given",
	} {
		s := newShop(t)
		s.flags = []string{flag}
		s.run(allRan)
		s.run(allRan, why)
		if got := s.affected("README.md", "words"); !strings.Contains(got, "any change may count") {
			t.Errorf("under %s, --changed says %q", flag, got)
		}
	}
}

func TestANewWorkspaceFileAffectsThePackagesBelowIt(t *testing.T) {
	if got := newShop(t).affected("app/go.work", "go 1.24\n"); !strings.Contains(got, "chooses how it is built") {
		t.Errorf("got %q", got)
	}
}
