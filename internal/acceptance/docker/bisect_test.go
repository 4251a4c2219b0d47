//go:build integration

package docker

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// Without a preclean, the container would make the second test fail alone too.
func TestEachTrialGetsAPreclean(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, TaggedFile("store/store_test.go")+`
func TestCareless(t *testing.T) { kit.Leave(t, "stray") }

func TestTidy(t *testing.T) { kit.Want(t, "stray", false) }
`)
	r.Run("integration", "--bisect").Exits(1).Shows("TestTidy fails after TestCareless")
	r.WantClean()
}
