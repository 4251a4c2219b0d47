package cluster

import (
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/docker/images"
)

const imageTable = `REF                           TYPE     DIGEST      SIZE    PLATFORMS   LABELS
docker.io/library/app:latest  manifest sha256:m2   7.9 MiB linux/amd64 io.cri-containerd.image=managed
example.com/tool:v1           manifest sha256:m3   1.0 MiB linux/amd64 -
sha256:new                    manifest sha256:m2   7.9 MiB linux/amd64 -
sha256:old                    manifest sha256:m1   7.9 MiB linux/amd64 -
`

func TestANodeHoldsAnImageOnlyIfItsNameRefersToThatBuild(t *testing.T) {
	store := parseImageStore(imageTable)
	for image, want := range map[images.Built]bool{
		{Name: "app", ID: "sha256:new"}:                true,
		{Name: "app", ID: "sha256:old"}:                false,
		{Name: "app", ID: "sha256:unknown"}:            false,
		{Name: "app:v2", ID: "sha256:new"}:             false,
		{Name: "other", ID: "sha256:unknown"}:          false,
		{Name: "example.com/tool:v1", ID: "sha256:m3"}: true,
	} {
		if got := store.holds(image); got != want {
			t.Errorf("holds(%v) = %t", image, got)
		}
	}
}

func FuzzParseImageStore(f *testing.F) {
	f.Add(imageTable, "app")
	f.Fuzz(func(t *testing.T, table, name string) {
		absent := images.Built{Name: name, ID: "sha256:absent"}
		if !strings.Contains(table, absent.ID) && parseImageStore(table).holds(absent) {
			t.Errorf("%q is held by a node that does not list its id", name)
		}
	})
}
