// Package partition divides jobs between machines and between processes.
package partition

import (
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
	shares := balance(splitGroups(jobs), count, timings)
	for i, share := range shares {
		shares[i] = joinGroups(share)
	}
	return shares
}

// splitGroups makes a job of each group of tests that has to stay together.
func splitGroups(jobs []*runner.Job) (parts []*runner.Job) {
	for _, job := range jobs {
		if len(job.Groups) == 0 {
			parts = append(parts, job)
		}
		for _, group := range job.Groups {
			part := job.With(group)
			part.Whole = true
			parts = append(parts, part)
		}
	}
	return parts
}

// joinGroups undoes splitGroups within one shard, so that a job still starts once.
func joinGroups(parts []*runner.Job) (jobs []*runner.Job) {
	for _, part := range parts {
		last := len(jobs) - 1
		if len(part.Groups) > 0 && last >= 0 && jobs[last].Origin() == part.Origin() {
			jobs[last] = part.With(slices.Concat(jobs[last].Tests, part.Tests))
		} else {
			jobs = append(jobs, part)
		}
	}
	return jobs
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
	return best.shares(jobs, runner.Subset{Of: count}, timings)
}

// Digest identifies a partition, so that shards of different plans are not merged.
func Digest(shares [][]*runner.Job) string {
	hash := sha256.New()
	for i, share := range shares {
		var lines []string
		for _, job := range share {
			line := fmt.Sprintf("%q %q", job.Suite, job.Tests)
			if len(job.Subsets) > 0 {
				line += fmt.Sprint(job.Subsets)
			}
			lines = append(lines, line)
		}
		slices.Sort(lines)
		fmt.Fprintln(hash, i, lines)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8])
}
