package images

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
)

func writeFiles(t *testing.T, files map[string]string) string {
	t.Helper()
	root := t.TempDir()
	for name, text := range files {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	return root
}

func TestPlanPutsBasesFirstEvenWhenNotWanted(t *testing.T) {
	root := writeFiles(t, map[string]string{
		"app/Dockerfile":   "FROM docker.io/library/middle:latest",
		"build/middle":     "FROM base:1\nCOPY --from=pulled a b",
		"base/special.txt": "FROM scratch",
	})
	specs, err := Plan(&config.Config{Root: root, Images: []config.Image{
		{Name: "app", Context: "app"},
		{Name: "unwanted", Context: "missing"},
		{Name: "middle", Context: "app", Dockerfile: "build/middle"},
		{Name: "base:1", Context: "base", Dockerfile: "special.txt"},
	}}, func(image config.Image) bool { return image.Name == "app" })
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, spec := range specs {
		got = append(got, spec.Tag)
		for _, base := range spec.After {
			got = append(got, "after "+base.Tag)
		}
	}
	want := []string{"base:1", "middle:latest", "after base:1", "app:latest", "after middle:latest"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPlanRefusesWhatCannotBeBuilt(t *testing.T) {
	root := writeFiles(t, map[string]string{"a/Dockerfile": "FROM b", "b/Dockerfile": "FROM a"})
	for want, images := range map[string][]config.Image{
		"a:latest from b:latest from a:latest": {{Name: "a", Context: "a"}, {Name: "b", Context: "b"}},
		"b:latest from b:latest":               {{Name: "b", Context: "a"}},
		"is not a folder":                      {{Name: "c", Context: "a/Dockerfile"}},
		"cannot read the Dockerfile of c":      {{Name: "c"}},
	} {
		_, err := Plan(&config.Config{Root: root, Images: images}, func(config.Image) bool { return true })
		if fault.KindOf(err) != fault.KindUsage || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a usage error with %q", err, want)
		}
	}
}
