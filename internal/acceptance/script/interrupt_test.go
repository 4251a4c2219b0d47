//go:build integration && unix

package script

import (
	"os"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// In both, the process that plextest started exits before the one that cleans up.
func TestAnInterruptWaitsForTeardownAndTraps(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"a.bats", "nested"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := NewRepo(t, `
-- plextest.yaml --
script:
  bats: true
  commands: [{name: nested, run: bash nested.sh && echo done}]
-- scripts/a.bats --
teardown() { sleep 0.5; touch cleaned; }
@test "waits" { sh -c 'touch started; exec sleep 600'; }
-- nested.sh --
trap 'sleep 0.5; touch cleaned' EXIT
sh -c 'touch started; exec sleep 600'
`)
			p := r.Start("script", name)
			p.AwaitFile(r.Path("started"))
			p.Signal(os.Interrupt)
			p.Wait().Exits(130)
			_, err := os.Stat(r.Path("cleaned"))
			Must(t, err)
		})
	}
}
