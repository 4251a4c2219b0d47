package e2e

import (
	"testing"

	"github.com/plextest/plextest/internal/tiers"
)

func TestCgroupsAgainstTheNodeImage(t *testing.T) {
	for _, test := range []struct {
		cgroups, image string
		want           tiers.NeedStatus
	}{
		{"1", "kindest/node:v1.34.4", tiers.NeedOK},
		{"1", "kindest/node:v1.35.0", tiers.NeedMissing},
		{"", "registry:5000/node:1.40", tiers.NeedMissing},
		{"2", "kindest/node:v1.35.0", tiers.NeedOK},
		{"1", "own/node:dev", tiers.NeedWarning},
	} {
		if got := cgroupFinding(test.cgroups, test.image); got.Status != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}
