// Package partition divides jobs between machines and between processes.
package partition

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

const maxShards = 10000

// ParseShard reads I/N.
func ParseShard(text string) (index, count int, err error) {
	left, right, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(left)
	count, countErr := strconv.Atoi(right)
	switch {
	case indexErr != nil || countErr != nil:
		return 0, 0, errors.New("want I/N, such as 2/4")
	case count < 1 || count > maxShards:
		return 0, 0, fmt.Errorf("the number of shards must be from 1 to %d", maxShards)
	case index < 1 || index > count:
		return 0, 0, fmt.Errorf("shards count from 1, so I must be from 1 to %d", count)
	}
	return index, count, nil
}

// Shards divides jobs into count shares of about equal time. The outcome depends
// on nothing but the jobs' names and the timings. Jobs stay whole where that
// balances well enough, since each part has to be built and started.
func Shards(jobs []*runner.Job, count int, timings history.Timings) [][]*runner.Job {
	weighed := weigh(jobs, timings)
	var total time.Duration
	for _, job := range weighed {
		total += job.total
	}
	goodEnough := total / time.Duration(count) * 103 / 100

	best := pack(weighed, 0, count)
	for divided := 1; best.longest > goodEnough && divided < 2*len(jobs); divided *= 2 {
		if packed := pack(weighed, divided, count); packed.longest < best.longest {
			best = packed
		}
	}
	return best.shares(jobs, count)
}

// Digest identifies a partition, so that shards of different plans are not merged.
func Digest(shares [][]*runner.Job) string {
	hash := sha256.New()
	for i, share := range shares {
		var lines []string
		for _, job := range share {
			lines = append(lines, fmt.Sprintf("%q %q", job.Suite, job.Tests))
		}
		slices.Sort(lines)
		fmt.Fprintln(hash, i, lines)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8])
}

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
		weighed[i] = &weighedJob{Job: job, overhead: overhead, each: each, total: timings.Estimate(job.Suite, job.Tests)}
	}
	slices.SortStableFunc(weighed, func(a, b *weighedJob) int {
		return cmp.Or(cmp.Compare(b.total, a.total), cmp.Compare(a.Suite, b.Suite), slices.Compare(a.Tests, b.Tests))
	})
	return weighed
}

// piece is one test of a job, or all of it.
type piece struct {
	job  *runner.Job
	test int
}

const wholeJob = -1

type packing struct {
	shareOf map[piece]int
	longest time.Duration
}

// pack breaks the heaviest few jobs into tests, then puts each piece, heaviest
// first, where it ends soonest.
func pack(jobs []*weighedJob, divided, count int) packing {
	type item struct {
		piece
		weight, overhead time.Duration
	}
	var items []item
	for rank, job := range jobs {
		if rank >= divided || job.Whole || len(job.Tests) < 2 {
			items = append(items, item{piece{job.Job, wholeJob}, job.total - job.overhead, job.overhead})
			continue
		}
		for i, weight := range job.each {
			items = append(items, item{piece{job.Job, i}, weight, job.overhead})
		}
	}
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Compare(b.weight+b.overhead, a.weight+a.overhead) })

	type placed struct {
		job   *runner.Job
		share int
	}
	started, loads := map[placed]bool{}, make([]time.Duration, count)
	packed := packing{shareOf: make(map[piece]int, len(items))}
	for _, item := range items {
		best, bestLoad := -1, time.Duration(0)
		for share, load := range loads {
			if load += item.weight; !started[placed{item.job, share}] {
				load += item.overhead
			}
			if best < 0 || load < bestLoad {
				best, bestLoad = share, load
			}
		}
		loads[best], started[placed{item.job, best}], packed.shareOf[item.piece] = bestLoad, true, best
	}
	packed.longest = slices.Max(loads)
	for _, job := range jobs {
		if len(job.Tests) >= manyTests {
			packed.gatherNeighbours(job, count)
		}
	}
	return packed
}

// shares keeps the order of the jobs, and of the tests in each.
func (p packing) shares(jobs []*runner.Job, count int) [][]*runner.Job {
	shares := make([][]*runner.Job, count)
	for _, job := range jobs {
		if share, whole := p.shareOf[piece{job, wholeJob}]; whole {
			shares[share] = append(shares[share], job)
			continue
		}
		tests := map[int][]string{}
		for i, name := range job.Tests {
			share := p.shareOf[piece{job, i}]
			tests[share] = append(tests[share], name)
		}
		for share, names := range tests {
			shares[share] = append(shares[share], job.With(names))
		}
	}
	return shares
}
