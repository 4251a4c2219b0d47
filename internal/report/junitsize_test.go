package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

func TestAJUnitFileLosesOutputAndNoTestToFitItsLimit(t *testing.T) {
	// In XML, each of these characters takes five bytes.
	log := strings.Repeat("\"\n", 1000)
	var tests []*result.Test
	for i := range 5 {
		tests = append(tests,
			&result.Test{Name: fmt.Sprint("TestPasses", i), Verdict: result.Pass, Output: log + "passing" + log},
			&result.Test{Name: fmt.Sprint("TestFails", i), Verdict: result.Fail, Output: log + "failing" + log + "end"})
	}
	for _, c := range []struct {
		size                   int
		passing, failing, fits bool
	}{
		{size: 250_000, passing: true, failing: true, fits: true},
		{size: 150_000, failing: true, fits: true},
		{size: 50_000, fits: true},
		{size: 100, failing: true},
	} {
		var out strings.Builder
		if err := writeJUnitWithin(&out, runOf("unit", tests...), c.size); err != nil {
			t.Fatal(err)
		}
		got := out.String()
		if strings.Count(got, "<testcase") != 10 || strings.Count(got, "end</failure>") != 5 {
			t.Errorf("%+v: a test or the end of a failure is missing", c)
		}
		passing := strings.Contains(got, "passing")
		failing := strings.Contains(got, "failing")
		if passing != c.passing || failing != c.failing || (len(got) <= c.size) != c.fits {
			t.Errorf("%+v: %d bytes, passing %t, failing %t", c, len(got), passing, failing)
		}
	}
}
