package tiers

import (
	"cmp"
	"context"
	"os"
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
	// EvenIfAbsent says that the tier fails without it, even if it has no tests.
	EvenIfAbsent bool `json:"-"`
}

// NeedStatus says how well a need is met.
type NeedStatus string

// Only NeedMissing keeps a tier from running all its tests.
const (
	NeedOK       NeedStatus = "ok"
	NeedWarning  NeedStatus = "warning"  // the tests can run, but something has to be downloaded or may not work
	NeedMissing  NeedStatus = "missing"  // some of the tests cannot run
	NeedUnneeded NeedStatus = "unneeded" // it is not there, and the repository does not use it
)

// OK is the finding of a need that is met.
func OK(name, found string) Finding { return Finding{Name: name, Status: NeedOK, Found: found} }

// Warning is the finding of a need that may or may not stop the tests.
func Warning(name, found, cure string) Finding {
	return Finding{Name: name, Status: NeedWarning, Found: found, Cure: cure}
}

// Missing is the finding of a need that is not met.
func Missing(name, found, cure string) Finding {
	return Finding{Name: name, Status: NeedMissing, Found: found, Cure: cure}
}

// MissingBecause is Missing for an error. It uses the error's own cure, if it has one.
func MissingBecause(name string, err error, otherwise string) Finding {
	cause, cure := fault.Cure(err)
	return Missing(name, cause, cmp.Or(cure, otherwise))
}

// NeededIf marks as unneeded what is missing, if this repository will not notice.
func (f Finding) NeededIf(needed bool) Finding {
	if !needed && f.Status != NeedOK {
		f.Status = NeedUnneeded
	}
	return f
}

// Single is the Check of a need with one finding.
func Single(check func(context.Context) Finding) func(context.Context) []Finding {
	return func(ctx context.Context) []Finding { return []Finding{check(ctx)} }
}

// requireNeeds names all that the jobs cannot do without, at once.
func requireNeeds(ctx context.Context, req Request, tier Tier, jobs []*runner.Job) error {
	needs, err := tier.Needs(req)
	if err != nil {
		return err
	}
	var missing []string
	for _, need := range needs {
		if need.Blocks == nil || !slices.ContainsFunc(jobs, need.Blocks) {
			continue
		}
		for _, f := range need.Check(ctx) {
			if line := f.Found + "; " + f.Cure; f.Status == NeedMissing && !slices.Contains(missing, line) {
				missing = append(missing, line)
			}
		}
	}
	if len(missing) > 0 {
		return fault.Environment("%s", strings.Join(missing, "\n"))
	}
	return nil
}

var versionNumber = regexp.MustCompile(`v?\d+\.\d+(\.\d+)?`)

// Program looks for a command on PATH. A thorough request also asks it for its version.
func (r Request) Program(ctx context.Context, name, cure string, versionArgs ...string) Finding {
	path, err := r.Host.Env.LookPath(name)
	if err != nil {
		return Missing(name, name+" is not on PATH", cure)
	}
	if len(versionArgs) == 0 || !r.Options.Thorough {
		return OK(name, path)
	}
	const timeout = 20 * time.Second
	var stdout, stderr strings.Builder
	exit, err := proc.Exec(ctx, proc.Command{
		Args:    append([]string{path}, versionArgs...),
		Dir:     os.TempDir(),
		Env:     r.Host.Env,
		Stdout:  &stdout,
		Output:  &stderr,
		Timeout: timeout,
	})
	switch {
	case err != nil:
		return Missing(name, path+" does not start: "+err.Error(), cure)
	case exit.TimedOut:
		return Missing(name, path+" did not answer within "+timeout.String(), cure)
	case !exit.OK():
		firstLine, _, _ := strings.Cut(strings.TrimSpace(stderr.String()+stdout.String()), "\n")
		return Missing(name, path+" fails: "+cmp.Or(firstLine, exit.Status), cure)
	}
	return OK(name, strings.TrimSpace(versionNumber.FindString(stdout.String())+" "+path))
}
