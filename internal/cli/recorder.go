package cli

import (
	"context"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// recorder gathers what the reports hold beyond the tiers' outcomes.
type recorder struct {
	config *config.Config
	// ranTests is false for plextest report, whose checkout need not be the one that was tested.
	isShard, ranTests bool
	// source is what a shard tests, as it was before any test could write to it.
	source *result.Source
	// timeline and passed are nil unless a report wants them.
	timeline     *result.TimelineRecorder
	passed       *result.PassedOutput
	coverProfile string
}

func newRecorder(c *config.Config) *recorder {
	r := &recorder{config: c, isShard: c.Shard != "" && c.JSON != ""}
	if r.isShard {
		r.source = partition.SourceOf(context.Background(), c.Root, func(file string) bool { return tiers.LeftByARun(c, file) })
	}
	if c.WantsTimeline() {
		r.timeline = result.NewTimelineRecorder(time.Now)
	}
	if c.JUnitOutput {
		r.passed = &result.PassedOutput{}
	}
	return r
}

func (r *recorder) handle(e result.Event) {
	if r.timeline != nil {
		r.timeline.Handle(e)
	}
	if r.passed != nil {
		r.passed.Handle(e)
	}
	r.ranTests = r.ranTests || e.Kind == result.TierStarted
	if e.Kind == result.Covered {
		r.coverProfile = e.Text
	}
}

// complete adds to a finished run what was gathered.
func (r *recorder) complete(run *result.Run, emit result.Sink) {
	run.Source = r.source
	if c := r.config; r.ranTests && (c.JUnit != "" || c.JSON != "") {
		placeRows(c.Root, run)
	}
	if r.timeline != nil && len(r.timeline.Spans()) > 0 {
		run.Timelines = []result.Timeline{{Started: run.Started, Elapsed: run.Elapsed, Spans: r.timeline.Spans()}}
	}
	if r.passed != nil {
		r.passed.Fill()
	}
	if !result.IsProfile(r.coverProfile) {
		return
	}
	var profile result.Profile
	if err := profile.AddFile(r.coverProfile); err != nil {
		emit.Warn("no total coverage: %s: %v", r.coverProfile, err)
	} else if run.Coverage = profile.Coverage(); r.isShard {
		run.Coverage.Profile = profile.String()
	}
}
