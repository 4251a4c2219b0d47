package doctor

import (
	"fmt"
	"io"
	"strings"
)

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
	Absent string `json:"absent,omitempty"`
	Needs  []Need `json:"needs"`
}

// Status says whether a need is met.
type Status string

// Only Missing keeps a tier from running all its tests.
const (
	OK       Status = "ok"
	Warning  Status = "warning"
	Missing  Status = "missing"
	Unneeded Status = "unneeded"
)

// Need is one thing that a tier can depend on.
type Need struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	Found  string `json:"found"`
	Cure   string `json:"cure,omitempty"`
}

// neededIf plays down a gap that this repository will not notice.
func (n Need) neededIf(needed bool) Need {
	if !needed && n.Status != OK {
		n.Status = Unneeded
	}
	return n
}

// needOfError splits an error that is worded as "cause; cure".
func needOfError(name string, err error, otherwise string) Need {
	line, _, _ := strings.Cut(err.Error(), "\n")
	if cause, cure, hasCure := strings.Cut(line, "; "); hasCure {
		return Need{name, Missing, cause, cure}
	}
	return Need{name, Missing, line, otherwise}
}

// Blocked returns the tiers that lack something.
func (r *Report) Blocked() []string {
	var names []string
	for _, tier := range r.Tiers {
		for _, need := range tier.Needs {
			if need.Status == Missing {
				names = append(names, tier.Name)
				break
			}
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
			if need.Status == Missing {
				status = strings.ToUpper(status)
			}
			fmt.Fprintf(&text, "  %-9s %-15s %s\n", status, need.Name, need.Found)
			if need.Status == Missing || need.Status == Warning {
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
