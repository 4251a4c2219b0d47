//go:build integration

package commands

import (
	"encoding/json"
	"runtime"
	"testing"

	"github.com/plextest/plextest/internal/doctor"
	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/tiers"
)

func TestDoctorFindsTheRealGoAndEngine(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- go.mod --
module example.com/shop
-- plextest.yaml --
docker: {required: true}
-- shop_test.go --
//go:build integration

package shop
`)
	o := r.Run("doctor", "--json", "-").Exits(0).
		Shows(runtime.Version(), "Ryuk", "e2e (absent: ", "Nothing that these tiers need is missing")
	var report doctor.Report
	Must(t, json.Unmarshal([]byte(o.Stdout), &report))
	engine := report.Tiers[1].Needs[1]
	if report.Version != 1 || engine.Name != "Docker engine" || engine.Status != tiers.NeedOK {
		t.Errorf("got %+v", report)
	}

	r.Setenv("DOCKER_HOST=unix://" + r.Path("s"))
	r.Run("doctor").Exits(3).
		Shows("MISSING   Docker engine", "from DOCKER_HOST", "cure: start one", "Not ready: integration.")
	r.Run("doctor", "unit").Exits(0).Hides("integration")
	r.Run("doctor", "units").Exits(2).Shows("is not a tier")
}
