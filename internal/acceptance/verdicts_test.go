//go:build integration

package acceptance

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// Each case is a small misbehaving repository. The lines under its description
// say what plextest unit must make of it.
func TestVerdicts(t *testing.T) {
	files, _ := filepath.Glob("testdata/verdicts/*.txtar")
	if len(files) == 0 {
		t.Fatal("found no cases")
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txtar"), func(t *testing.T) {
			archive, err := os.ReadFile(file)
			must(t, err)
			want := map[string][]string{}
			for _, line := range strings.Split(string(txtar.Parse(archive).Comment), "\n")[1:] {
				if key, value, _ := strings.Cut(line, ": "); key == "shows" {
					want[key] = append(want[key], value)
				} else {
					want[key] = append(want[key], strings.Fields(value)...)
				}
			}
			code, err := strconv.Atoi(want["exit"][0])
			must(t, err)

			r := newRepo(t, string(archive))
			r.run(append([]string{"unit", "--junit", "junit.xml", "--"}, want["args"]...)...).exits(code).shows(want["shows"]...)
			checkJUnit(t, junitVerdicts(t, r.read("junit.xml")), want, code)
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

func junitVerdicts(t *testing.T, document string) map[string][]string {
	var report struct {
		Cases []struct {
			Name    string    `xml:"name,attr"`
			Failure *struct{} `xml:"failure"`
			Error   *struct{} `xml:"error"`
			Skipped *struct{} `xml:"skipped"`
		} `xml:"testsuite>testcase"`
	}
	must(t, xml.Unmarshal([]byte(document), &report))
	verdicts := map[string][]string{}
	for _, c := range report.Cases {
		verdict := "pass"
		switch {
		case c.Failure != nil:
			verdict = "fail"
		case c.Error != nil:
			verdict = "error"
		case c.Skipped != nil:
			verdict = "skip"
		}
		verdicts[c.Name] = append(verdicts[c.Name], verdict)
	}
	return verdicts
}
