package partition

import (
	"cmp"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

type weighedJob struct {
	*runner.Job
	overhead, total time.Duration
	each            []time.Duration
}

// weigh returns the jobs heaviest first.
func weigh(jobs []*runner.Job, timings history.Timings) []*weighedJob {
	weighed := make([]*weighedJob, len(jobs))
	for i, job := range jobs {
		overhead, each := timings.Weights(job.Suite, job.Tests)
		total := timings.Estimate(job.Suite, job.Tests)
		weighed[i] = &weighedJob{Job: job, overhead: overhead, each: each, total: total}
	}
	slices.SortStableFunc(weighed, func(a, b *weighedJob) int {
		return cmp.Or(cmp.Compare(b.total, a.total), cmp.Compare(a.Suite, b.Suite), slices.Compare(a.Tests, b.Tests))
	})
	return weighed
}

// piece is one test of a job, all of it, or one bin of its cases.
type piece struct {
	job       *runner.Job
	test, bin int
}

const wholeJob = -1

type weighedPiece struct {
	piece
	weight, overhead time.Duration
}

// piecesOf breaks the heaviest few jobs into tests, and returns all pieces heaviest first.
func piecesOf(jobs []*weighedJob, divided, count int) (pieces []weighedPiece) {
	for rank, job := range jobs {
		divisible := !job.Whole && (len(job.Tests) > 1 || job.HasParent())
		if rank >= divided || !divisible {
			whole := piece{job: job.Job, test: wholeJob}
			pieces = append(pieces, weighedPiece{whole, job.total - job.overhead, job.overhead})
			continue
		}
		for i, weight := range job.each {
			bins := 1
			if job.Tests[i] == job.Parent {
				bins = count
			}
			for bin := range bins {
				pieces = append(pieces, weighedPiece{piece{job.Job, i, bin}, weight / time.Duration(bins), job.overhead})
			}
		}
	}
	slices.SortStableFunc(pieces, func(a, b weighedPiece) int {
		return cmp.Compare(b.weight+b.overhead, a.weight+a.overhead)
	})
	return pieces
}

type packing struct {
	shareOf map[piece]int
	longest time.Duration
}

// pack puts each piece, heaviest first, into the share where it ends soonest.
func pack(jobs []*weighedJob, divided, count int) packing {
	type placement struct {
		job   *runner.Job
		share int
	}
	started := map[placement]bool{}
	loads := make([]time.Duration, count)
	packed := packing{shareOf: map[piece]int{}}
	for _, item := range piecesOf(jobs, divided, count) {
		best := -1
		var bestLoad time.Duration
		for share, load := range loads {
			load += item.weight
			if !started[placement{item.job, share}] {
				load += item.overhead
			}
			if best < 0 || load < bestLoad {
				best = share
				bestLoad = load
			}
		}
		loads[best] = bestLoad
		started[placement{item.job, best}] = true
		packed.shareOf[item.piece] = best
	}
	packed.longest = slices.Max(loads)
	for _, job := range jobs {
		if len(job.Tests) >= manyTests {
			packed.gatherNeighbours(job, count)
		}
	}
	return packed
}

// shares keeps the order of the jobs, and of the tests in each. subset is the template
// for the parts of a test whose cases are divided.
func (p packing) shares(jobs []*runner.Job, subset runner.Subset, timings history.Timings) [][]*runner.Job {
	shares := make([][]*runner.Job, subset.Of)
	for _, job := range jobs {
		if share, whole := p.shareOf[piece{job: job, test: wholeJob}]; whole {
			shares[share] = append(shares[share], job)
			continue
		}
		tests, bins := p.divide(job, subset.Of)
		for share, names := range tests {
			part := job.With(names)
			if len(bins[share]) == 0 {
				part.Subsets = nil
			} else if len(bins[share]) < subset.Of {
				subset.Bins = bins[share]
				subset.Times = timings.OfCases(job.Suite)
				part.Subsets = append(slices.Clip(job.Subsets), subset)
			}
			shares[share] = append(shares[share], part)
		}
	}
	return shares
}

// divide returns, by share, a divided job's tests and the bins of its cases.
func (p packing) divide(job *runner.Job, count int) (tests map[int][]string, bins map[int][]int) {
	tests = map[int][]string{}
	bins = map[int][]int{}
	for i, name := range job.Tests {
		if name != job.Parent {
			share := p.shareOf[piece{job: job, test: i}]
			tests[share] = append(tests[share], name)
			continue
		}
		for bin := range count {
			share := p.shareOf[piece{job, i, bin}]
			if len(bins[share]) == 0 {
				tests[share] = append(tests[share], name)
			}
			bins[share] = append(bins[share], bin)
		}
	}
	return tests, bins
}
