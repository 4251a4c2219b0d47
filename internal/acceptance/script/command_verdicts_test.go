//go:build integration

package script

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestACommandThatExitsWellHasNotAlwaysPassed(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script:
  commands:
    - name: disabled
      run: echo '<testsuite><testcase name="a" status="disabled"/></testsuite>' >"$PLEXTEST_JUNIT_FILE"
    - name: folder
      run: mkdir "$PLEXTEST_JUNIT_FILE"
    - name: hangs
      run: trap 'exit 0' TERM; sleep 600 & wait
`)
	_, run := r.RunJSON("script", "disabled", "folder")
	WantVerdicts(t, run, "disabled=skip", "disabled/a=skip", "folder=fail")
	r.Setenv("PLEXTEST_SCRIPT_TIMEOUT=300ms")
	r.Run("script", "hangs").Exits(1).Shows("timed out")
}
