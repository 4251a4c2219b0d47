//go:build integration

package plextesttest

import "strings"

// racesIn returns the race detector's reports about plextest itself. Those that mention a test file are about
// a fixture's tests, and plextest only relays them.
func racesIn(output string) []string {
	var reports []string
	for _, rest := range strings.Split(output, "WARNING: DATA RACE")[1:] {
		report, _, _ := strings.Cut(rest, "==================")
		if !strings.Contains(report, "_test.go") {
			reports = append(reports, report)
		}
	}
	return reports
}
