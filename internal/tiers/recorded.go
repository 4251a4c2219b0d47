package tiers

import "github.com/plextest/plextest/internal/tiers/history"

// RecordedFailures returns, by suite, what --failed will look for in a tier's plan. A plan
// that cannot name all its tests beforehand adds them from here.
func (s *Session) RecordedFailures(tier string) map[string]map[string]bool {
	return history.Load(s.historyFile(tier)).Red
}
