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
	jobs = slices.Clone(jobs)
	named := map[string][]string{}
	for i, job := range jobs {
		if tests, specs := withoutSpecs(job); len(specs) > 0 {
			jobs[i], named[job.Suite] = job.With(tests), specs
		}
	}
	shares := balance(jobs, count, timings)
	for _, share := range shares {
		for i, job := range share {
			if len(named[job.Suite]) > 0 && hasWrapper(job) {
				share[i] = job.With(slices.Concat(job.Tests, named[job.Suite]))
			}
		}
	}
	return shares
}

func balance(jobs []*runner.Job, count int, timings history.Timings) [][]*runner.Job {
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
	return best.shares(jobs, runner.Share{Of: count}, timings)
}

// Digest identifies a partition, so that shards of different plans are not merged.
func Digest(shares [][]*runner.Job) string {
	hash := sha256.New()
	for i, share := range shares {
		var lines []string
		for _, job := range share {
			tests, _ := withoutSpecs(job)
			line := fmt.Sprintf("%q %q", job.Suite, tests)
			if len(job.Shares) > 0 {
				line += fmt.Sprint(job.Shares)
			}
			lines = append(lines, line)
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

// piece is one test of a job, all of it, or one slot of its wrapper's specs.
type piece struct {
	job        *runner.Job
	test, slot int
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
		if rank >= divided || job.Whole || len(job.Tests) < 2 && !hasWrapper(job.Job) {
			items = append(items, item{piece{job: job.Job, test: wholeJob}, job.total - job.overhead, job.overhead})
			continue
		}
		for i, weight := range job.each {
			slots := 1
			if job.Tests[i] == job.Wrapper {
				slots = count
			}
			for slot := range slots {
				items = append(items, item{piece{job.Job, i, slot}, weight / time.Duration(slots), job.overhead})
			}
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

// shares keeps the order of the jobs, and of the tests in each. like is the form of a
// divided wrapper's shares.
func (p packing) shares(jobs []*runner.Job, like runner.Share, timings history.Timings) [][]*runner.Job {
	shares := make([][]*runner.Job, like.Of)
	for _, job := range jobs {
		if share, whole := p.shareOf[piece{job: job, test: wholeJob}]; whole {
			shares[share] = append(shares[share], job)
			continue
		}
		tests, slots := map[int][]string{}, map[int][]int{}
		for i, name := range job.Tests {
			if name != job.Wrapper {
				share := p.shareOf[piece{job: job, test: i}]
				tests[share] = append(tests[share], name)
				continue
			}
			for slot := range like.Of {
				share := p.shareOf[piece{job, i, slot}]
				if slots[share] = append(slots[share], slot); len(slots[share]) == 1 {
					tests[share] = append(tests[share], name)
				}
			}
		}
		for share, names := range tests {
			part := job.With(names)
			if taken := slots[share]; len(taken) == 0 {
				part.Shares = nil
			} else if len(taken) < like.Of {
				like.Slots, like.Times = taken, timings.OfSpecs(job.Suite)
				part.Shares = append(slices.Clip(job.Shares), like)
			}
			shares[share] = append(shares[share], part)
		}
	}
	return shares
}
