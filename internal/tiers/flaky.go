package tiers

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/runner/quarantine"
	"github.com/plextest/plextest/internal/tiers/history/flaky"
)

// Quarantine returns the config's entries as of now.
func (r Request) Quarantine() quarantine.List {
	importPath := func(dir string) string {
		layout, err := r.Workspace.Layout()
		// A module that cannot be read fails its tier.
		debuglog.Dropped(err, "resolve a quarantine entry")
		if err != nil {
			return ""
		}
		return layout.ImportPath(dir)
	}
	return quarantine.New(r.Config.Quarantine, importPath, time.Now())
}

// RecordedRuns returns this machine's logs of a repository's tiers, under every profile.
func RecordedRuns(store *cache.Cache, root string) (logs flaky.Logs) {
	const anyTier = "*"
	dir, pattern := filepath.Split(store.HistoryFile(root, anyTier) + flaky.Suffix)
	prefix, suffix, _ := strings.Cut(pattern, anyTier)
	files, err := os.ReadDir(dir)
	debuglog.Dropped(err, "list the history")
	for _, file := range files {
		if !strings.HasPrefix(file.Name(), prefix) || !strings.HasSuffix(file.Name(), suffix) {
			continue
		}
		if log := flaky.Load(filepath.Join(dir, file.Name())); log != nil {
			logs = append(logs, log)
		}
	}
	return logs
}

// logRuns tells the user what earlier runs say of this one, and adds it to them.
// ctx is that of the jobs: failures are not the tests' own if it has ended.
func (r *tierRun) logRuns(ctx context.Context, prints *fingerprints, jobs []*runner.Job) {
	var ran []*result.Suite
	for _, suite := range r.outcome.Suites {
		if flaky.Ran(suite) {
			ran = append(ran, suite)
		}
	}
	// A plan that runs itself, as fuzzing does, tries other inputs each time.
	if len(ran) == 0 || ctx.Err() != nil || r.selected.Plan.Run != nil {
		return
	}
	jobOf := map[string]*runner.Job{}
	for _, job := range jobs {
		jobOf[job.Suite] = job
	}
	for _, suite := range ran {
		suite.Fingerprint = prints.of(ctx, jobOf[suite.Name])
	}
	err := flaky.Update(r.req.historyFile(r.tier.Name)+flaky.Suffix, r.outcome.ID, func(log *flaky.Log) {
		for _, suite := range ran {
			markKnown(log, suite)
			if r.req.Options.Failed {
				r.doubtPass(log.LastRed(suite.Name), suite, jobOf[suite.Name])
			}
			log.Add(suite)
		}
	})
	// The history's own record warns of a cache that cannot be written.
	debuglog.Dropped(err, "log the runs")
}

// markKnown adds a note to each failure of a test that was flaky before this run.
func markKnown(log *flaky.Log, suite *result.Suite) {
	known := map[string]flaky.Test{}
	for _, row := range suite.Tests {
		hasFailed := row.Verdict == result.Fail || row.Verdict == result.Flaky || row.Verdict == result.Quarantined
		if !hasFailed || row.Note(result.NoteFailsAfter) != nil {
			continue
		}
		test, weighed := known[row.Top()]
		if !weighed {
			test = log.Test(suite.Name, row.Top())
			known[row.Top()] = test
		}
		if test.Cause == "" || (!result.Within(row.Name, test.Name) && test.Name != row.Top()) {
			continue
		}
		text := test.Name + " is known to be flaky: before this run, it " + test.Summary()
		if test.Cause == flaky.Order {
			text = test.Name + " has " + test.Summary() + ", and passed only among other tests or in another order"
		}
		row.Notes = append(slices.Clip(row.Notes), result.Note{Kind: result.NoteKnownFlaky, Text: text})
	}
}

// doubtPass warns when --failed passes a suite that is the same as when it failed.
func (r *tierRun) doubtPass(red *flaky.RedRun, suite *result.Suite, job *runner.Job) {
	if red == nil || red.Fingerprint != suite.Fingerprint || !suite.Counts().Clean() {
		return
	}
	advice := "--stress shows how often it fails"
	if job.Sequence != nil {
		command := job.Sequence.Rerun(job.Origin().Tests, runner.Order{})
		if red.Rerun != nil {
			command = new(*red.Rerun)
		}
		command.Args = slices.Concat([]string{"--bisect"}, command.Args)
		advice = "to tell order from chance: " + command.String()
	}
	r.req.Emit.Warn("%s passed with no edit since it failed, which proves little; %s", suite.Name, advice)
}
