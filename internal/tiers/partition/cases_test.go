package partition

import (
	"fmt"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/runner"
)

func TestEachCaseFallsToOneShard(t *testing.T) {
	job := &runner.Job{Suite: "p", Parent: "TestS", Tests: []string{"TestA", "TestS"}}
	cases := []string{"a", "b", "c", "d", "e", "f", "g"}
	for count := 2; count < 10; count++ {
		var picked []string
		for _, part := range slices.Concat(Shards([]*runner.Job{job}, count, nil)...) {
			for _, name := range cases {
				if part.HasParent() && (len(part.Subsets) == 0 || part.Subsets[0].Pick(cases)[name]) {
					picked = append(picked, name)
				}
			}
		}
		slices.Sort(picked)
		if !slices.Equal(picked, cases) {
			t.Errorf("%d shards picked %v", count, picked)
		}
	}
}

func TestAShardGetsWholeGroupsInOneJob(t *testing.T) {
	groups := [][]string{{"a1", "a2", "a3"}, {"b"}, {"c"}, {"d"}}
	job := &runner.Job{Suite: "web", Tests: slices.Concat(groups...), Groups: groups, Whole: true}
	var got []string
	for _, shard := range Shards([]*runner.Job{job}, 2, nil) {
		for _, part := range shard {
			got = append(got, fmt.Sprint(part.Tests))
		}
	}
	slices.Sort(got)
	if !slices.Equal(got, []string{"[a1 a2 a3]", "[b c d]"}) {
		t.Error(got)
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
