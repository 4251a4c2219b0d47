package quarantine

import (
	"path"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
)

func TestAnEntryMatchesOnlyItsOwnRows(t *testing.T) {
	spec := result.Test{Name: "TestS/a/b", Parent: "TestS", Group: "TestS/a/b"}
	for _, c := range []struct {
		pkg, test, suite string
		row              result.Test
		want             bool
	}{
		{"./queue", "TestA", "m/queue", result.Test{Name: "TestA"}, true},
		{"queue/", "TestA", "m/queue", result.Test{Name: "TestA"}, true},
		{"m/queue", "TestA", "m/queue", result.Test{Name: "TestA"}, true},
		{".", "TestA", "m", result.Test{Name: "TestA"}, true},
		{".", "TestA", "m/queue", result.Test{Name: "TestA"}, false},
		{"./queue", "TestA", "m/other/queue", result.Test{Name: "TestA"}, false},
		{"./queue", "Test.", "m/queue", result.Test{Name: "TestA"}, false},
		{"./queue", "TestA/x", "m/queue", result.Test{Name: "TestA/x/y", Parent: "TestA"}, true},
		{"./queue", "TestA/x", "m/queue", result.Test{Name: "TestA"}, false},
		{"./scripts", "a_test.sh", "scripts", result.Test{Name: "a_test.sh"}, true},
		{"a.bats", "reads", "a.bats", result.Test{Name: "reads/writes"}, false},
		{".", "TestS", "m", spec, true},
		{".", "TestS/a", "m", spec, false},
	} {
		entries := []config.QuarantineEntry{
			{Package: c.pkg, Test: c.test, Until: "2999-01-01"},
			{Package: c.pkg, Test: c.test, Until: "2000-01-01"},
		}
		list := New(entries, func(dir string) string { return path.Join("m", dir) }, time.Now())
		if got := list.Covers(c.suite, &c.row); got != c.want || list[1:].Covers(c.suite, &c.row) {
			t.Errorf("%s %s covers %s %s: %v", c.pkg, c.test, c.suite, c.row.Name, got)
		}
	}
}
