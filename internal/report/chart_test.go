package report

import (
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/result"
)

func TestTheChartShowsWhatTheRunWaitedFor(t *testing.T) {
	start := time.Unix(1000, 0)
	span := func(kind, name string, worker, from, seconds int) result.Span {
		return result.Span{
			Kind: kind, Name: name, Worker: worker, Started: start.Add(time.Duration(from) * time.Second),
			Elapsed: time.Duration(seconds) * time.Second,
		}
	}
	c := chartOf(&result.Run{Timelines: []result.Timeline{
		{
			Name: "shard 1/2", Started: start.Add(time.Hour), Elapsed: 50 * time.Second,
			Spans: []result.Span{span("job", "m/c", 1, 3600, 50)},
		},
		{Name: "shard 2/2", Started: start, Elapsed: 100 * time.Second, Spans: []result.Span{
			span("service", "db", 0, 0, 30), span("link", "m/a", 0, 0, 5), span("job", "m/a", 1, 30, 70),
			span("job", "m/b", 2, 30, 10),
			span("test", "TestX", 1, 30, 40), span("test", "TestY", 1, 35, 5),
		}},
	}})
	var bars []string
	for _, group := range c.Groups {
		for _, lane := range group.Lanes {
			for _, bar := range lane.Bars {
				bars = append(bars, fmt.Sprintf("%s.%d %s %v+%v", lane.Name, bar.Row, bar.Label(), bar.Left, bar.Width))
			}
		}
	}
	if want := []string{
		"slot 0.0 c 0+50", "set-up.0 db 0+30", "build.0 a 0+5", "slot 0.0 a 30+70", "slot 0.1 X 30+40",
		"slot 0.2 Y 35+5", "slot 1.0 b 30+10",
	}; !slices.Equal(bars, want) {
		t.Errorf("the bars are %q", bars)
	}
	if want := []string{
		"The run waited for shard 2/2, which took 50.0s longer than the quickest.",
		"No test ran for 30.0s of 1m40s. The longest other work was db (service, 30.0s).",
		"m/a ran alone for 60.0s while the other workers had nothing to do. Split it first.",
	}; !slices.Equal(c.Bottlenecks, want) {
		t.Errorf("the waits are %q", c.Bottlenecks)
	}
}

func TestAJobOfASerialTierIsNotAdvisedToSplit(t *testing.T) {
	job := func(from, seconds int) result.Span {
		return result.Span{Started: time.Unix(int64(from), 0), Elapsed: time.Duration(seconds) * time.Second}
	}
	_, alone, overlapped := occupancy([]result.Span{job(0, 3), job(0, 1), job(3, 9)})
	if !slices.Equal(alone, []time.Duration{2 * time.Second, 0, 9 * time.Second}) ||
		!slices.Equal(overlapped, []bool{true, true, false}) {
		t.Errorf("alone for %v, overlapped %v", alone, overlapped)
	}
}

func BenchmarkHTMLOfAHundredThousandTests(b *testing.B) {
	tests := make([]*result.Test, 100_000)
	for i := range tests {
		tests[i] = &result.Test{
			Name: fmt.Sprint("Test", i), Verdict: result.Pass, Elapsed: time.Duration(i) * time.Microsecond,
		}
	}
	run := runOf("unit", tests...)
	for b.Loop() {
		if err := writeHTML(io.Discard, run); err != nil {
			b.Fatal(err)
		}
	}
}
