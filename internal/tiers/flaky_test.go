package tiers

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

func TestAQuarantinedFailureIsNotStorable(t *testing.T) {
	for verdict, want := range map[result.Verdict]bool{result.Pass: true, result.Quarantined: false} {
		suite := &result.Suite{Tests: []*result.Test{{Name: "A", Verdict: result.Pass}, {Name: "B", Verdict: verdict}}}
		if Storable(suite) != want {
			t.Errorf("with a test that is %s, Storable is not %v", verdict, want)
		}
	}
}

func TestAFingerprintFollowsDataAndAnyGoSourceThatTheCodeLeavesOpen(t *testing.T) {
	req := bareRequest(t).For(&config.Config{Root: t.TempDir()})
	complete := &runner.Job{Code: func() (digest.Digest, bool) { return digest.Of("code"), true }}
	writeAndRead := func(name string) [2]string {
		file := req.Config.Abs(name)
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(name), 0o666); err != nil {
			t.Fatal(err)
		}
		// A file counts only if it is older than the run, by a tick of the file system's clock.
		time.Sleep(20 * time.Millisecond)
		f := newFingerprints(req)
		return [2]string{f.of(t.Context(), complete), f.of(t.Context(), &runner.Job{})}
	}
	before := writeAndRead("go.mod")
	for name, want := range map[string][2]bool{
		"README.md":          {false, false},
		"cmd/main.go":        {false, true},
		"p/testdata/want.go": {true, true},
		"migrations/1.sql":   {true, true},
	} {
		after := writeAndRead(name)
		if got := [2]bool{after[0] != before[0], after[1] != before[1]}; got != want {
			t.Errorf("%s changes %v, want %v", name, got, want)
		}
		before = after
	}
}
