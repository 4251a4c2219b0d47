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
func Examine(ctx context.Context, req tiers.Request, entries []tiers.Entry) (*Report, error) {
	req.Options.Thorough = true
	report := &Report{Version: FormatVersion}
	for _, entry := range entries {
		if req.Config != entry.Config {
			req = req.For(entry.Config)
		}
		found, err := examineTier(ctx, req, entry.Tier)
		if err != nil {
			return nil, err
		}
		report.Tiers = append(report.Tiers, found)
	}
	return report, ctx.Err()
}

func examineTier(ctx context.Context, req tiers.Request, tier tiers.Tier) (Tier, error) {
	if err := req.Config.Unexpanded(tier.Name); err != nil {
		return Tier{}, err
	}
	needs, err := tier.Needs(req.WithTestPath(tier.Name, nil))
	if err != nil {
		return Tier{}, err
	}
	ofServices, err := tiers.ServiceNeeds(req, tier)
	if err != nil {
		return Tier{}, err
	}
	absent, err := tier.WhyAbsent(ctx, req)
	if err != nil {
		return Tier{}, err
	}
	found := Tier{Name: req.ID(tier.Name).String(), Absent: absent}
	for _, need := range slices.Concat(needs, ofServices) {
		for _, finding := range need.Check(ctx) {
			found.Needs = append(found.Needs, finding.NeededIf(absent == "" || finding.EvenIfAbsent))
		}
	}
	return found, nil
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
		if slices.ContainsFunc(tier.Needs, func(need tiers.Finding) bool { return need.Status == tiers.NeedMissing }) {
			names = append(names, tier.Name)
		}
	}
	return names
}

// WriteText writes a line for each need, and one for the cure of each that is not met.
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
			if need.Status == tiers.NeedMissing {
				status = strings.ToUpper(status)
			}
			fmt.Fprintf(&text, "  %-9s %-15s %s\n", status, need.Name, need.Found)
			if need.Status == tiers.NeedMissing || need.Status == tiers.NeedWarning {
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
