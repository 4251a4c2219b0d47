//go:build integration

package e2e

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestPresetPlatformRunsChainsawWithItsImage(t *testing.T) {
	t.Parallel()
	r := SampleOf(t, "platform")
	defer r.RenameApp()()
	r.Setenv("PLEXTEST_E2E_CLUSTER_PROVIDER=none")
	o, run := r.RunJSON("e2e", "smoke/image")
	o.Exits(0)
	WantVerdicts(t, run, "image=pass")
}
