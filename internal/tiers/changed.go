package tiers

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

// keepChanged keeps the jobs that the changes since the merge base can affect.
func (s *Selection) keepChanged(ctx context.Context, req Request, tier Tier) error {
	changes, err := repo.Since(ctx, req.Config.Root, req.Options.Changed, req.IsOutput)
	if err != nil {
		return err
	}
	why, err := s.reasons(ctx, req, tier, changes)
	if err != nil {
		return err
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
func (s *Selection) keepEdited(ctx context.Context, req Request, tier Tier) error {
	why, err := s.reasons(ctx, req, tier, req.Options.Edits)
	if err != nil {
		return err
	}
	unaffected := func(job *runner.Job) bool {
		return why(job) == "" && len(s.past.Red[job.Suite]) == 0 && !s.past.MayLackFailures(job.Suite)
	}
	s.narrow(slices.DeleteFunc(slices.Clone(s.Jobs), unaffected), "the edit affects no test")
	return nil
}

// reasons combines what changes do to the resources, to the jobs whose inputs are declared, and to the rest.
func (s *Selection) reasons(ctx context.Context, req Request, tier Tier, changes *repo.Changes) (Reasons, error) {
	stack := services.New(req.servicesHost(tier.Name), req.Config.ServicesOf(tier.Name))
	if reason := setupChangedBy(ctx, req, tier.Name, s.Plan.resources(s.Jobs, stack), changes); reason != "" {
		return always(reason), nil
	}
	assumed := always(AnyButDocumentation(req.Config.Root, changes.Files))
	if s.Plan.Affected != nil {
		var err error
		assumed, err = s.Plan.Affected(ctx, changes)
		if err != nil {
			return nil, err
		}
	}
	checker := req.newChecker()
	return func(job *runner.Job) string {
		if job.Source == nil || declaredInputs(req.Config, job) == nil {
			return assumed(job)
		}
		changed := slices.Concat(changes.Files, changes.Outputs)
		if file := checker.FirstCovered(declaredInputs(req.Config, job), changed); file != "" {
			return repo.Rel(req.Config.Root, file) + " changed"
		}
		// Nothing says what a build command reads, or what a binary from elsewhere is built from.
		if s.Plan.Build != nil || s.Plan.TestsBinary {
			return assumed(job)
		}
		return ""
	}, nil
}

func always(reason string) Reasons { return func(*runner.Job) string { return reason } }

// setupChangedBy says how some changes affect a tier's resources, or returns "".
func setupChangedBy(ctx context.Context, req Request, tier string, of resource.Resource, changes *repo.Changes) string {
	in, err := readSetupInputs(ctx, req, tier, of)
	if err != nil {
		debuglog.Dropped(err, "read the set-up's inputs")
		return AnyButDocumentation(req.Config.Root, changes.Files)
	}
	if req.Pool == nil {
		return in.changedBy(req.newChecker(), changes)
	}
	// Under --watch, a person is waiting. Compose has said what it reads, and a save of a test does not restart it.
	settings := req.Config.ServicesOf(tier)
	everyFile := in.everyFile && (settings.RunsCommands() || settings.SetupInputs != nil)
	in.everyFile = false
	if reason := in.changedBy(req.newChecker(), changes); reason != "" || !everyFile {
		return reason
	}
	in.everyFile = true
	return in.changedBy(req.newChecker(), &repo.Changes{Files: slices.DeleteFunc(slices.Clone(changes.Files), isTestFile)})
}

func isTestFile(file string) bool {
	return slices.ContainsFunc([]string{"_test.go", config.ScriptSuffix, ".bats"}, func(suffix string) bool {
		return strings.HasSuffix(file, suffix)
	})
}

// AnyButDocumentation says why changes affect tests that can depend on any file but documentation.
func AnyButDocumentation(root string, changed []string) string {
	for _, file := range changed {
		if !repo.IsDocumentation(file) {
			return repo.Rel(root, file) + " changed, and these tests can depend on any file"
		}
	}
	return ""
}
