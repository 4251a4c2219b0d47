//go:build integration

package script

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestABatsTestThatFailsAfterAnotherIsNotFlaky(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, batsOn+`quarantine: [{package: scripts, test: b_test.sh, reason: wobbles, until: 2999-01-01}]
-- scripts/a.bats --
@test "locks" { touch "$BATS_FILE_TMPDIR/lock"; }
@test "enters" { [ ! -e "$BATS_FILE_TMPDIR/lock" ]; }
@test "leaves" { true; }
-- scripts/b_test.sh --
false
`)
	o, run := r.RunJSON("script", "--retries=1")
	o.Exits(1).Shows("enters fails after locks", "rerun: plextest script scripts/a.bats:locks scripts/a.bats:enters")
	WantVerdicts(t, run, "locks=pass", "enters=fail", "leaves=pass", "b_test.sh=quarantined")
}
