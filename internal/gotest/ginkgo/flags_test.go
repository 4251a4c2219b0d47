package ginkgo

import (
	"strings"
	"testing"
)

func TestGinkgosFlagsAreTakenOutWithTheirValues(t *testing.T) {
	for args, want := range map[string]string{
		"-ginkgo.label-filter=!slow -update":     "-update",
		"--ginkgo.focus cart -ginkgo.v -db x":    "-db x",
		"-ginkgo.focus=cart word -ginkgo.v":      "word -ginkgo.v",
		"-update -- -ginkgo.v":                   "-update -- -ginkgo.v",
		"-name=-ginkgo.v -ginkgoish -ginkgo.v":   "-name=-ginkgo.v -ginkgoish",
		"-db x -ginkgo.fail-on-empty=true -more": "-db x -more",
	} {
		if got := strings.Join(WithoutFlags(strings.Fields(args)), " "); got != want {
			t.Errorf("%s becomes %s", args, got)
		}
	}
}
