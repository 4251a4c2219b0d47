//go:build integration

package gotests

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// Each case is a small misbehaving repository. The lines under its description
// say what plextest unit must make of it.
func TestVerdicts(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("testdata/verdicts/*.txtar")
	if len(files) == 0 {
		t.Fatal("found no cases")
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txtar"), func(t *testing.T) {
			archive, err := os.ReadFile(file)
			Must(t, err)
			want := map[string][]string{}
			for _, line := range strings.Split(string(txtar.Parse(archive).Comment), "\n")[1:] {
				if key, value, _ := strings.Cut(line, ": "); key == "shows" {
					want[key] = append(want[key], value)
				} else {
					want[key] = append(want[key], strings.Fields(value)...)
				}
			}
			code, err := strconv.Atoi(want["exit"][0])
			Must(t, err)

			r := NewRepo(t, string(archive))
			r.Run(append([]string{"unit", "--junit", "junit.xml", "--"}, want["args"]...)...).Exits(code).Shows(want["shows"]...)
			checkJUnit(t, JUnitVerdicts(t, r.Read("junit.xml")), want, code)
		})
	}
}

func checkJUnit(t *testing.T, got, want map[string][]string, code int) {
	for _, verdict := range []string{"pass", "skip"} {
		for _, name := range want[verdict] {
			if !slices.Equal(slices.Compact(slices.Clone(got[name])), []string{verdict}) {
				t.Errorf("%s is %v, want %s", name, got[name], verdict)
			}
		}
	}
	for _, name := range want["fail"] {
		if !slices.Contains(got[name], "fail") {
			t.Errorf("%s is %v, want fail", name, got[name])
		}
	}
	for _, name := range want["notpass"] {
		if slices.Contains(got[name], "pass") {
			t.Errorf("%s is reported as passed", name)
		}
	}
	red := false
	for _, verdicts := range got {
		red = red || slices.Contains(verdicts, "fail") || slices.Contains(verdicts, "error")
	}
	if red != (code != 0) {
		t.Errorf("exit %d, with JUnit verdicts %v", code, got)
	}
}
