// Package doctor prints what each tier says that it needs, and whether this machine
// has it. It changes nothing, and neither pulls nor installs.
package doctor

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/tiers"
)

// Examine checks the needs of some tiers.
func Examine(ctx context.Context, s *tiers.Session, wanted []tiers.Tier) (*Report, error) {
	s.Thorough = true
	report := &Report{Version: FormatVersion}
	for _, tier := range wanted {
		needs, err := tier.Needs(s)
		if err != nil {
			return nil, err
		}
		found := Tier{Name: tier.Name}
		if found.Absent, err = whyAbsent(ctx, s, tier); err != nil {
			return nil, err
		}
		for _, need := range needs {
			for _, finding := range need.Check(ctx) {
				found.Needs = append(found.Needs, finding.NeededIf(found.Absent == ""))
			}
		}
		report.Tiers = append(report.Tiers, found)
	}
	return report, ctx.Err()
}

func whyAbsent(ctx context.Context, s *tiers.Session, tier tiers.Tier) (string, error) {
	if tier.Absent != nil {
		return tier.Absent(ctx, s)
	}
	plan, err := tier.Plan(ctx, s)
	if err != nil {
		return "", err
	}
	return plan.Absent, nil
}

// FormatVersion is the version of the JSON report.
const FormatVersion = 1

// Report is the state of each tier's needs.
type Report struct {
	Version int    `json:"version"`
	Tiers   []Tier `json:"tiers"`
}

// Tier is one tier's needs.
type Tier struct {
	Name string `json:"name"`
	// Absent says why the repository does not have the tier.
	Absent string          `json:"absent,omitempty"`
	Needs  []tiers.Finding `json:"needs"`
}

// Blocked returns the tiers that lack something.
func (r *Report) Blocked() []string {
	var names []string
	for _, tier := range r.Tiers {
		if slices.ContainsFunc(tier.Needs, func(need tiers.Finding) bool { return need.Status == tiers.Missing }) {
			names = append(names, tier.Name)
		}
	}
	return names
}

// WriteText writes a line for each need, and one for the cure of each gap.
func (r *Report) WriteText(w io.Writer) error {
	var text strings.Builder
	for _, tier := range r.Tiers {
		text.WriteString(tier.Name)
		if tier.Absent != "" {
			text.WriteString(" (absent: " + tier.Absent + ")")
		}
		text.WriteString("\n")
		for _, need := range tier.Needs {
			status := string(need.Status)
			if need.Status == tiers.Missing {
				status = strings.ToUpper(status)
			}
			fmt.Fprintf(&text, "  %-9s %-15s %s\n", status, need.Name, need.Found)
			if need.Status == tiers.Missing || need.Status == tiers.Warning {
				fmt.Fprintf(&text, "  %-9s %-15s cure: %s\n", "", "", need.Cure)
			}
		}
	}
	if blocked := r.Blocked(); len(blocked) > 0 {
		fmt.Fprintf(&text, "\nNot ready: %s.\n", strings.Join(blocked, ", "))
	} else {
		text.WriteString("\nNothing that these tiers need is missing.\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}
