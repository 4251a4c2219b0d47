package result

import (
	"fmt"
	"slices"
)

// Share is some Go statements, and how many of them ran.
type Share struct {
	Statements int64 `json:"statements"`
	Covered    int64 `json:"covered"`
}

// Percent is 0 where there are no statements.
func (s Share) Percent() float64 { return 100 * float64(s.Covered) / float64(max(1, s.Statements)) }

// Add adds other statements.
func (s *Share) Add(other Share) {
	s.Statements += other.Statements
	s.Covered += other.Covered
}

// Coverage is the share of Go statements that a run reached.
type Coverage struct {
	Share
	// Profile is a shard's whole -coverprofile, since totals cannot be added where shards overlap.
	Profile string `json:"profile,omitempty"`
	// Pyramid is set under --cover.
	Pyramid *Pyramid `json:"pyramid,omitempty"`
}

// Pyramid says which tier covers what. It holds all that merging several runs needs.
type Pyramid struct {
	// Tiers are those that ran, fastest first.
	Tiers []TierCoverage `json:"tiers"`
	// Files are sorted by path.
	Files []FileCoverage `json:"files"`
	// Changed is nil where git knows no merge base.
	Changed *ChangedCoverage `json:"changed,omitempty"`
	Gates   []Gate           `json:"gates,omitempty"`
	// Lost names the processes that left no counters.
	Lost []string `json:"lost,omitempty"`
	// Narrowed says why the run left out some tests of its tiers, and Missing names the tiers that it left out.
	Narrowed string   `json:"narrowed,omitempty"`
	Missing  []string `json:"missing_tiers,omitempty"`
}

// TierCoverage counts the statements that one tier covers, under any profile.
type TierCoverage struct {
	Name    string `json:"name"`
	Covered int64  `json:"covered"`
	// Only counts those that no other tier covers.
	Only int64 `json:"only"`
}

// FileCoverage is the coverage of one Go file.
type FileCoverage struct {
	// Path is relative to the repository's root, and Package is an import path.
	Path    string `json:"path"`
	Package string `json:"package"`
	Share
	// SlowOnly counts the statements that are covered, but not by the unit tier. It is 0 if that did not run.
	SlowOnly int64 `json:"slow_only,omitempty"`
	// Blocks are in source order.
	Blocks []Block `json:"blocks"`
	// Changed are the statements that differ from the merge base.
	Changed []Statement `json:"changed,omitempty"`
}

// Block is a run of statements with one counter, as in a coverage profile.
type Block struct {
	StartLine, StartColumn, EndLine, EndColumn uint32
	Statements                                 uint32
	// Tiers has bit i set if Pyramid.Tiers[i] ran the block.
	Tiers uint32
}

const blockFormat = "%d.%d,%d.%d %d %d"

// MarshalText keeps a saved result small.
func (b Block) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, blockFormat, b.StartLine, b.StartColumn, b.EndLine, b.EndColumn, b.Statements, b.Tiers), nil
}

// UnmarshalText reads what MarshalText wrote.
func (b *Block) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), blockFormat,
		&b.StartLine, &b.StartColumn, &b.EndLine, &b.EndColumn, &b.Statements, &b.Tiers)
	if err != nil {
		return fmt.Errorf("%.40q is no block of coverage: %w", text, err)
	}
	return nil
}

// Statement is a changed statement. Its lines leave out any body that it has.
type Statement struct {
	Line    int  `json:"line"`
	Column  int  `json:"column"`
	EndLine int  `json:"end_line"`
	Covered bool `json:"covered"`
	// Text is its first line, and is kept only if it is not covered.
	Text string `json:"text,omitempty"`
}

// ChangedCoverage counts the statements that differ from a merge base.
type ChangedCoverage struct {
	Ref  string `json:"ref"`
	Base string `json:"base"`
	Share
	// Unmeasured are the files with changed statements that no tier built, such as those for another platform.
	Unmeasured []string `json:"unmeasured,omitempty"`
}

// Gate is a least percentage that the config asks for.
type Gate struct {
	// Key is GateTotal or GateChanged.
	Key    string     `json:"key"`
	Min    float64    `json:"min"`
	Status GateStatus `json:"status"`
	// Reason says why it was not judged.
	Reason string `json:"reason,omitempty"`
}

// The keys of the gates.
const (
	GateTotal   = "coverage.min"
	GateChanged = "coverage.min_changed"
)

// GateStatus says what became of a gate.
type GateStatus string

// The statuses of a gate.
const (
	GateMet       GateStatus = "met"
	GateMissed    GateStatus = "missed"
	GateNotJudged GateStatus = "not_judged"
)

// Pyramid returns nil unless the run had --cover.
func (r *Run) Pyramid() *Pyramid {
	if r.Coverage == nil {
		return nil
	}
	return r.Coverage.Pyramid
}

// Missed reports whether a gate was missed. p may be nil.
func (p *Pyramid) Missed() bool {
	return p != nil && slices.ContainsFunc(p.Gates, func(g Gate) bool { return g.Status == GateMissed })
}
