package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/registry"
)

// entries returns the named tiers under each profile. With no names, it returns what plextest all runs.
func (a *app) entries(inv invocation, names ...string) ([]tiers.Entry, error) {
	var all []tiers.Entry
	var warned []string
	for _, c := range inv.profiles {
		if len(names) > 0 || len(c.Matrix) == 0 {
			all = append(all, tiers.Entries([]*config.Config{c}, registry.Named(names...))...)
			continue
		}
		warned = append(warned, c.Warnings...)
		for i, listed := range c.Matrix {
			own, err := c.ForEntry(listed)
			if err != nil {
				return nil, err
			}
			for _, warning := range own.Warnings {
				if !slices.Contains(warned, warning) {
					fmt.Fprintln(a.stderr, "plextest: warning:", warning)
					warned = append(warned, warning)
				}
			}
			entry := tiers.Entry{Tier: registry.Named(listed.Tier())[0], Config: own, Independent: i == 0, Listed: true}
			// Under --profile race, the entries unit and unit:race are one.
			if !slices.ContainsFunc(all, func(other tiers.Entry) bool { return other.ID() == entry.ID() }) {
				all = append(all, entry)
			}
		}
	}
	return all, nil
}

// matrixJob is one item of plextest list --matrix. Its fields are part of the compatibility promise.
type matrixJob struct {
	Name    string `json:"name"`
	Tier    string `json:"tier"`
	Profile string `json:"profile"`
	// Args are the arguments of the plextest command that runs the entry. They need no quotes.
	Args string `json:"args"`
}

// listMatrix prints one line, which a CI job can pass on as an output.
func (a *app) listMatrix(ctx context.Context, inv invocation, entries []tiers.Entry) error {
	var jobs []matrixJob
	for _, entry := range entries {
		// A job for a tier that the repository lacks would exit 5.
		if !entry.Listed {
			absent, err := entry.Tier.WhyAbsent(ctx, inv.request.For(entry.Config))
			if err != nil {
				return err
			}
			if absent != "" {
				continue
			}
		}
		tier := entry.Tier.Name
		job := matrixJob{Name: tier, Tier: tier, Profile: entry.Config.Profile, Args: tier}
		if job.Profile != "" {
			job.Name += ":" + job.Profile
			job.Args += " --profile=" + job.Profile
		}
		jobs = append(jobs, job)
	}
	if len(jobs) == 0 {
		return fault.Usage("--matrix: no tier has any test; run plextest list from the repository")
	}
	return json.NewEncoder(a.stdout).Encode(jobs)
}
