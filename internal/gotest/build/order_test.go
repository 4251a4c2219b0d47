package build

import (
	"strings"
	"testing"
	"time"
)

func TestOrderOfABuild(t *testing.T) {
	known := map[string]Candidate{
		"small":    {HasTests: true, HasPassed: true, Imports: 10},
		"medium":   {HasTests: true, HasPassed: true, Imports: 20},
		"large":    {HasTests: true, HasPassed: true, Imports: 900},
		"failed":   {HasTests: true, HasPassed: true, Imports: 1, Failed: true},
		"edited":   {HasTests: true, HasPassed: true, Imports: 2, Edited: true},
		"slow":     {HasTests: true, HasPassed: true, Imports: 30, Estimate: time.Minute},
		"new":      {HasTests: true, Imports: 950},
		"testless": {Imports: 3},
	}
	for given, want := range map[string]string{
		"small large edited slow failed": "failed edited slow large small",
		"testless medium small large":    "small large medium testless",
		"new medium edited":              "edited medium new",
	} {
		var candidates []Candidate
		for name := range strings.FieldsSeq(given) {
			c := known[name]
			c.Package.ImportPath = name
			candidates = append(candidates, c)
		}
		var got []string
		for _, p := range Order(candidates) {
			got = append(got, p.ImportPath)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", given, got, want)
		}
	}
}
