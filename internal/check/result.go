package check

import "fmt"

// FormatVersion is the version of the JSON result.
const FormatVersion = 1

// Result is what a check found.
type Result struct {
	Version int `json:"version"`
	// Rules are those that were on.
	Rules    []string  `json:"rules"`
	Findings []Finding `json:"findings"`
}

// Finding is one place that breaks one rule.
type Finding struct {
	// File is slash-separated and relative to the root.
	File    string `json:"file"`
	Line    int    `json:"line"`
	Rule    string `json:"rule"`
	Problem string `json:"problem"`
	Cure    string `json:"cure"`
}

// Message says what is wrong, and the cure.
func (f Finding) Message() string { return f.Problem + "; " + f.Cure }

func (f Finding) String() string {
	return fmt.Sprintf("%s:%d: %s: %s", f.File, f.Line, f.Rule, f.Message())
}
