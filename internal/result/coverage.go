package result

// Coverage is the share of Go statements that a run's tests reached.
type Coverage struct {
	Statements int64 `json:"statements"`
	Covered    int64 `json:"covered"`
	// Profile is a shard's whole profile, since totals cannot be added where shards overlap.
	Profile string `json:"profile,omitempty"`
}

// Percent is 0 where there are no statements.
func (c *Coverage) Percent() float64 { return 100 * float64(c.Covered) / float64(max(1, c.Statements)) }
