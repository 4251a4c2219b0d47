//go:build integration

package integration

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestPrecleanRefusesAnEmptyLabel(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- plextest.yaml --\npreclean:\n  labels: ['']\n")
	r.Run("preclean", "--dry-run").Exits(2).Shows("plextest.yaml:2", "empty")
}
