//go:build integration

package plextesttest

import (
	"encoding/xml"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

// WantVerdicts checks every row of a run, each written as "name=verdict", in any order.
func WantVerdicts(t *testing.T, run *result.Run, want ...string) {
	t.Helper()
	var got []string
	for _, tier := range run.Tiers {
		for _, test := range tier.Rows() {
			got = append(got, test.Name+"="+string(test.Verdict))
		}
	}
	slices.Sort(got)
	if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("verdicts are %v, want %v", got, want)
	}
}

// NamedRow returns the one row of a run with that name.
func NamedRow(t *testing.T, run *result.Run, name string) *result.Test {
	t.Helper()
	for _, tier := range run.Tiers {
		for _, row := range tier.Rows() {
			if row.Name == name {
				return row
			}
		}
	}
	t.Fatalf("the run has no row %q", name)
	return nil
}

func JUnitVerdicts(t *testing.T, document string) map[string][]string {
	var report struct {
		Cases []struct {
			Name    string    `xml:"name,attr"`
			Failure *struct{} `xml:"failure"`
			Error   *struct{} `xml:"error"`
			Skipped *struct{} `xml:"skipped"`
		} `xml:"testsuite>testcase"`
	}
	Must(t, xml.Unmarshal([]byte(document), &report))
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
