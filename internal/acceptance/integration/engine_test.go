//go:build integration

package integration

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// The three run at once, since each spends seconds waiting.
func TestEngineThatHangsOrDies(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, WaitingTests)
	mute := r.NewProxy()
	dying := r.NewProxy()
	stalling := r.NewProxy()
	mute.Hanging.Store(true)
	r.Setenv("DOCKER_HOST=" + mute.Host())
	fromTheStart := r.Start("integration")

	r.Setenv("DOCKER_HOST=" + stalling.Host())
	hangs := r.StartHeld("integration")
	stalling.Hanging.Store(true)

	r.Setenv("DOCKER_HOST=" + dying.Host())
	dies := r.StartHeld("integration", "--retries", "2")
	dying.Server.Close()

	dies.Wait().Exits(3).Shows("the Docker engine at "+dying.Host()+" went away", "1 not run").Hides("retry")
	fromTheStart.Wait().Exits(3).Shows("did not answer within", "restart it")
	hangs.Wait().Exits(3).Shows("the Docker engine at " + stalling.Host() + " has not answered")

	r.Setenv(r.Engine.Env()...)
	r.Run("preclean").Exits(0)
	r.WantClean()
}
