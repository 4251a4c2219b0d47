package preclean

import (
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/docker"
)

func TestOnlyTheAnonymousVolumesOfARunsServicesAreTheRuns(t *testing.T) {
	anonymous := strings.Repeat("a", 64)
	external := strings.Repeat("e", 64)
	developers := strings.Repeat("d", 64)
	items := []Item{thing(Volume, anonymous), thing(Volume, external), thing(Volume, developers), thing(Volume, "seed")}
	labelAnonymousVolumes(items, []docker.Container{
		{
			Labels: map[string]string{docker.ComposeProjectLabel: deadRun, docker.ExternalVolumesLabel: external},
			Mounts: []struct{ Name string }{{anonymous}, {external}, {"seed"}},
		},
		{Labels: map[string]string{docker.ComposeProjectLabel: "shop"}, Mounts: []struct{ Name string }{{developers}}},
	})
	decisions := Decide(items, nil, Policy{Project: "aa"})
	if len(decisions) != 1 || decisions[0].Name != anonymous || decisions[0].Spared {
		t.Errorf("got %+v", decisions)
	}
}
