//go:build unix

package services

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestServicesThatUseWhatCannotBeComparedAreNotCached(t *testing.T) {
	top := t.TempDir()
	mounts := func(path string) string {
		return fmt.Sprintf(`{"services": {"db": {"volumes": [{"type": "bind", "source": %q}]}}}`, path)
	}
	for resolved, want := range map[string]string{
		mounts(top + "/seed"):          "",
		mounts("/var/run/docker.sock"): "",
		mounts(t.TempDir()):            "outside the repository",
		`{"volumes": {"data": {"name": "mine", "external": true}}}`:                     "external volume mine",
		`{"volumes": {"data": {"driver_opts": {"device": "/srv/data"}}}}`:               "/srv/data",
		`{"volumes": {"data": {"driver_opts": {"device": "tmpfs"}}}}`:                   "",
		`{"services": {"app": {"build": {"context": "https://example.test/app.git"}}}}`: "remote",
	} {
		var sources composeSources
		if err := json.Unmarshal([]byte(resolved), &sources); err != nil {
			t.Fatal(err)
		}
		got := sources.inputs(top, Host{}).Uncacheable
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: got %q, want %q", resolved, got, want)
		}
	}
}
