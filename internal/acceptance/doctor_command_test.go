//go:build integration

package acceptance

import (
	"encoding/json"
	"runtime"
	"testing"

	"github.com/plextest/plextest/internal/doctor"
	"github.com/plextest/plextest/internal/tiers"
)

func TestDoctorFindsTheRealGoAndEngine(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- go.mod --
module example.com/shop
-- plextest.yaml --
docker: {required: true}
-- shop_test.go --
//go:build integration

package shop
`)
	o := r.run("doctor", "--json", "-").exits(0).shows(runtime.Version(), "Ryuk", "e2e (absent: ", "Nothing that these tiers need is missing")
	var report doctor.Report
	must(t, json.Unmarshal([]byte(o.stdout), &report))
	if engine := report.Tiers[1].Needs[1]; report.Version != 1 || engine.Name != "Docker engine" || engine.Status != tiers.OK {
		t.Errorf("got %+v", report)
	}

	r.setenv("DOCKER_HOST=unix://" + r.path("s"))
	r.run("doctor").exits(3).shows("MISSING   Docker engine", "from DOCKER_HOST", "cure: start one", "Not ready: integration.")
	r.run("doctor", "unit").exits(0).hides("integration")
	r.run("doctor", "units").exits(2).shows("is not a tier")
}
