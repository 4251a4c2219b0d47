package partition

import (
	"fmt"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/runner"
)

func TestEachSpecFallsToOneShardWhateverFailedLastTime(t *testing.T) {
	job := &runner.Job{Suite: "p", Wrapper: "TestS", Tests: []string{"TestA", "TestS"}}
	specs := []string{"a", "b", "c", "d", "e", "f", "g"}
	for count := 2; count < 10; count++ {
		shares := Shards([]*runner.Job{job}, count, nil)
		var taken []string
		for _, part := range slices.Concat(shares...) {
			for _, spec := range specs {
				if hasWrapper(part) && (len(part.Shares) == 0 || part.Shares[0].Take(specs)[spec]) {
					taken = append(taken, spec)
				}
			}
		}
		if slices.Sort(taken); !slices.Equal(taken, specs) {
			t.Errorf("%d shards took %v", count, taken)
		}
		if Digest(shares) != Digest(Shards([]*runner.Job{job.With([]string{"TestA", "TestS", "TestS/a"})}, count, nil)) {
			t.Errorf("a spec that failed last time changed the plan of %d shards", count)
		}
	}
}

func TestABigJobIsDividedIntoStretches(t *testing.T) {
	job := &runner.Job{Suite: "p"}
	for i := range 3000 {
		job.Tests = append(job.Tests, fmt.Sprintf("Test%04d", i))
	}
	for i, share := range Shards([]*runner.Job{job}, 3, nil) {
		if tests := share[0].Tests; !slices.Equal(tests, job.Tests[1000*i:1000*(i+1)]) {
			t.Errorf("shard %d has %d tests, from %s to %s", i+1, len(tests), tests[0], tests[len(tests)-1])
		}
	}
}
