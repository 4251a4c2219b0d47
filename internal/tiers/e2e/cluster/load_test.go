package cluster

import (
	"strings"
	"testing"
)

const imageTable = `REF                           TYPE     DIGEST      SIZE    PLATFORMS   LABELS
docker.io/library/app:latest  manifest sha256:m2   7.9 MiB linux/amd64 io.cri-containerd.image=managed
example.com/tool:v1           manifest sha256:m3   1.0 MiB linux/amd64 -
sha256:new                    manifest sha256:m2   7.9 MiB linux/amd64 -
sha256:old                    manifest sha256:m1   7.9 MiB linux/amd64 -
`

func TestANodeHoldsAnImageOnlyIfItsNameLeadsToThatBuild(t *testing.T) {
	store := parseImageStore(imageTable)
	for image, want := range map[Image]bool{
		{"app", "sha256:new"}:                true,
		{"app", "sha256:old"}:                false,
		{"app", "sha256:unknown"}:            false,
		{"app:v2", "sha256:new"}:             false,
		{"other", "sha256:unknown"}:          false,
		{"example.com/tool:v1", "sha256:m3"}: true,
	} {
		if got := store.holds(image); got != want {
			t.Errorf("holds(%v) = %t", image, got)
		}
	}
}

func FuzzParseImageStore(f *testing.F) {
	f.Add(imageTable, "app")
	f.Fuzz(func(t *testing.T, table, name string) {
		if !strings.Contains(table, "sha256:absent") && parseImageStore(table).holds(Image{name, "sha256:absent"}) {
			t.Errorf("%q is held by a node that does not list its id", name)
		}
	})
}
