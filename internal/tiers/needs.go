package tiers

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/runner"
)

// Need is something that a tier depends on.
type Need struct {
	Check func(context.Context) []Finding
	// Blocks reports whether a job cannot start without it. When nil, the run goes
	// on and leaves it to the tests to skip or fail.
	Blocks func(*runner.Job) bool
}

// EveryJob is the Blocks of a need that the whole tier has.
func EveryJob(*runner.Job) bool { return true }

// Finding says whether a need is met. It is also doctor's JSON.
type Finding struct {
	Name   string     `json:"name"`
	Status NeedStatus `json:"status"`
	Found  string     `json:"found"`
	Cure   string     `json:"cure,omitempty"`
}

// NeedStatus says how well a need is met.
type NeedStatus string

// Only Missing keeps a tier from running all its tests.
const (
	OK       NeedStatus = "ok"
	Warning  NeedStatus = "warning"
	Missing  NeedStatus = "missing"
	Unneeded NeedStatus = "unneeded"
)

// Met is the finding of a need that is met.
func Met(name, found string) Finding { return Finding{name, OK, found, ""} }

// Doubt is the finding of a need that may or may not stop the tests.
func Doubt(name, found, cure string) Finding { return Finding{name, Warning, found, cure} }

// Gap is the finding of a need that is not met.
func Gap(name, found, cure string) Finding { return Finding{name, Missing, found, cure} }

// GapOfError uses the error's own cure, if it has one.
func GapOfError(name string, err error, otherwise string) Finding {
	cause, cure := fault.Cure(err)
	return Gap(name, cause, cmp.Or(cure, otherwise))
}

// NeededIf plays down a gap that this repository will not notice.
func (f Finding) NeededIf(needed bool) Finding {
	if !needed && f.Status != OK {
		f.Status = Unneeded
	}
	return f
}

// Single is the Check of a need with one finding.
func Single(check func(context.Context) Finding) func(context.Context) []Finding {
	return func(ctx context.Context) []Finding { return []Finding{check(ctx)} }
}

// requireNeeds names every gap that stops the jobs at once, before anything slow has begun.
func requireNeeds(ctx context.Context, needs []Need, jobs []*runner.Job) error {
	var gaps []string
	for _, need := range needs {
		if need.Blocks == nil || !slices.ContainsFunc(jobs, need.Blocks) {
			continue
		}
		for _, f := range need.Check(ctx) {
			if gap := f.Found + "; " + f.Cure; f.Status == Missing && !slices.Contains(gaps, gap) {
				gaps = append(gaps, gap)
			}
		}
	}
	if len(gaps) > 0 {
		return fault.Environment("%s", strings.Join(gaps, "\n"))
	}
	return nil
}

var versionNumber = regexp.MustCompile(`v?\d+\.\d+(\.\d+)?`)

// Program looks for a command on PATH. A thorough session also asks it for its version.
func (s *Session) Program(ctx context.Context, name, cure string, versionArgs ...string) Finding {
	path, err := exec.LookPath(name)
	if err != nil {
		return Gap(name, name+" is not on PATH", cure)
	}
	if len(versionArgs) == 0 || !s.Thorough {
		return Met(name, path)
	}
	const patience = 20 * time.Second
	var stdout, stderr strings.Builder
	exit, err := proc.Exec(ctx, proc.Command{
		Args: append([]string{path}, versionArgs...), Dir: os.TempDir(), Env: s.Env, Stdout: &stdout, Output: &stderr, Timeout: patience,
	})
	switch {
	case err != nil:
		return Gap(name, path+" does not start: "+err.Error(), cure)
	case exit.TimedOut:
		return Gap(name, path+" did not answer within "+patience.String(), cure)
	case !exit.OK():
		firstLine, _, _ := strings.Cut(strings.TrimSpace(stderr.String()+stdout.String()), "\n")
		return Gap(name, path+" fails: "+cmp.Or(firstLine, exit.Status), cure)
	}
	return Met(name, strings.TrimSpace(versionNumber.FindString(stdout.String())+" "+path))
}
