package gotest

import (
	"strings"
	"testing"
)

func TestTheCollectorIsOnlyTunedWithMemoryToSpare(t *testing.T) {
	for _, c := range []struct {
		env       string
		gigabytes uint64
		want      string
	}{
		{"", 64, "GOGC=off GOMEMLIMIT=2147483648"}, {"", 10, "GOGC=off GOMEMLIMIT=1073741824"},
		{"", 8, ""}, {"", 0, ""}, {"GOGC=50", 64, ""}, {"GOMEMLIMIT=1GiB", 64, ""},
	} {
		if got := strings.Join(collectorSettings([]string{c.env}, c.gigabytes<<30, 4), " "); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
