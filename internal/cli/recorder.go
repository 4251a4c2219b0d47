package cli

import (
	"context"
	"os"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/gotest/locate"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// recorder gathers what the reports hold beyond the tiers' outcomes.
type recorder struct {
	config *config.Config
	// ranTests is false for plextest report, whose checkout need not be the one that was tested.
	ranTests bool
	// source is what a shard tests, as it was before any test could write to it.
	source *result.Source
	// timeline and passed are nil unless a report wants them.
	timeline *result.TimelineRecorder
	passed   *result.PassedOutput
}

// savesShard reports whether the run writes a result for plextest report to merge.
func savesShard(c *config.Config) bool { return c.Shard != "" && c.JSON != "" }

func newRecorder(c *config.Config) *recorder {
	r := &recorder{config: c}
	if savesShard(c) {
		isOutput := func(file string) bool { return leftByARun(c, file) }
		r.source = partition.SourceOf(context.Background(), c.Root, isOutput)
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
}

// complete adds to a finished run what was gathered.
func (r *recorder) complete(run *result.Run) {
	run.Source = r.source
	if c := r.config; r.ranTests && (c.JUnit != "" || c.JSON != "") {
		// A module that cannot be read has made the run red already.
		all, _ := modules.Find(c.Root, os.Getenv("GOWORK"))
		locate.Rows(c.Root, all, run)
	}
	if r.timeline != nil && len(r.timeline.Spans()) > 0 {
		run.Timelines = []result.Timeline{{Started: run.Started, Elapsed: run.Elapsed, Spans: r.timeline.Spans()}}
	}
	if r.passed != nil {
		r.passed.Fill()
	}
}
