package tiers

import (
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/result"
)

// fullCache returns a fault if something in the tier failed for lack of room in the cache.
func fullCache(c *cache.Run, tier *result.Tier) error {
	problems := slices.Clone(tier.Problems)
	for _, suite := range tier.Suites {
		problems = append(problems, suite.Problems...)
	}
	var evidence []string
	for _, problem := range problems {
		evidence = append(evidence, problem.Reason+problem.Output)
	}
	for _, test := range tier.Rows() {
		if !test.Verdict.Red() {
			continue
		}
		// A test can be about a full disk, so its words count only where they name the cache.
		for line := range strings.Lines(test.Reason + "\n" + test.Output) {
			if strings.Contains(line, c.Dir) {
				evidence = append(evidence, line)
			}
		}
	}
	for _, text := range evidence {
		if err := c.CheckFreeSpace(text); err != nil {
			return err
		}
	}
	return nil
}
