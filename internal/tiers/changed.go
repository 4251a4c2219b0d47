package tiers

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/runner"
)

// keepChanged keeps the jobs that the changes since the merge base can affect.
func (s *Selection) keepChanged(ctx context.Context, req Request, tier Tier) error {
	changes, err := repo.Since(ctx, req.Config.Root, req.Options.Changed, req.IsOutput)
	if err != nil {
		return err
	}
	why := anyButDocumentation(req, changes)
	// No model of the tests knows which files a service or a set-up command reads.
	if !req.Config.ServicesOf(tier.Name).Used() {
		why, err = s.reasons(ctx, req, changes)
		if err != nil {
			return err
		}
	}
	why = orConfigChanged(req.Config, changes, why)
	var affected []*runner.Job
	for _, job := range s.Jobs {
		if reason := why(job); reason != "" {
			affected = append(affected, job)
			if req.Options.Why {
				req.Emit.Note("%s: %s", job.Suite, reason)
			}
		}
	}
	since := fmt.Sprintf("%s (%.10s)", changes.Ref, changes.Base)
	req.Emit.Note("changed since %s: %s, affecting %d of %d tests",
		since, english.Plural(len(changes.Files), "file", ""), testCount(affected), testCount(s.Jobs))
	s.narrow(affected, "nothing is affected by the changes since "+since)
	return nil
}

// keepEdited keeps the jobs that a save can affect. It keeps what failed too, or an
// unrelated save would turn the run green.
func (s *Selection) keepEdited(ctx context.Context, req Request) error {
	why, err := s.reasons(ctx, req, req.Options.Edits)
	if err != nil {
		return err
	}
	unaffected := func(job *runner.Job) bool {
		return why(job) == "" && len(s.past.Red[job.Suite]) == 0 && !s.past.MayLackFailures(job.Suite)
	}
	s.narrow(slices.DeleteFunc(slices.Clone(s.Jobs), unaffected), "the edit affects no test")
	return nil
}

func (s *Selection) reasons(ctx context.Context, req Request, changes *repo.Set) (Reasons, error) {
	if s.Plan.Affected == nil {
		return anyButDocumentation(req, changes), nil
	}
	return s.Plan.Affected(ctx, changes)
}

func anyButDocumentation(req Request, changes *repo.Set) Reasons {
	reason := AnyButDocumentation(req.Config.Root, changes.Files)
	return func(*runner.Job) string { return reason }
}

// AnyButDocumentation says why changes affect tests that can depend on any file but documentation.
func AnyButDocumentation(root string, changed []string) string {
	for _, file := range changed {
		if !repo.Prose(file) {
			return repo.Rel(root, file) + " changed, and these tests can depend on any file"
		}
	}
	return ""
}
