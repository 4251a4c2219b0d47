package manual

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const root = "../.."

// eachPage runs a subtest for every page under docs, the README, and those of the examples.
func eachPage(t *testing.T, check func(t *testing.T, file string, page *Page)) {
	t.Helper()
	readmes, err := filepath.Glob(filepath.Join(root, "examples", "*", "README.md"))
	if len(readmes) == 0 {
		t.Fatalf("found no example: %v", err)
	}
	readmes = append(readmes, filepath.Join(root, "README.md"))
	for _, file := range append(docs(t), readmes...) {
		t.Run(fromRoot(file), func(t *testing.T) { check(t, file, mustRead(t, file)) })
	}
}

func fromRoot(file string) string { return strings.TrimPrefix(filepath.ToSlash(file), root+"/") }

func docs(t *testing.T) []string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if len(files) == 0 {
		t.Fatalf("found no page: %v", err)
	}
	reference, err := filepath.Glob(filepath.Join(root, "docs", "reference", "*.md"))
	if len(reference) == 0 {
		t.Fatalf("found no reference: %v", err)
	}
	return append(files, reference...)
}

func mustRead(t *testing.T, file string) *Page {
	t.Helper()
	page, err := Read(file)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestRead(t *testing.T) {
	file := filepath.Join(t.TempDir(), "page.md")
	const source = "# 1. The `x` key's use\n\n| ![a](a.png) | [b](b.md#c) `d \\| e` |\n|---|---|\n\n" +
		"```yaml\n# ci.yml\n```\n\n```yaml\n# [no](link)\n```\n\n## Notes\n## Notes\n"
	if err := os.WriteFile(file, []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
	got := mustRead(t, file)
	want := &Page{
		Blocks:  []Block{{"yaml", "# ci.yml\n", 6, "d | e"}, {"yaml", "# [no](link)\n", 10, "d | e"}},
		Spans:   []string{"x", "d | e"},
		Links:   []string{"a.png", "b.md#c"},
		Anchors: []string{"1-the-x-keys-use", "notes", "notes-1"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
	first := got.Blocks[0].File()
	second := got.Blocks[1].File()
	if first != "ci.yml" || second != "plextest.yaml" {
		t.Errorf("the blocks are for %s and %s", first, second)
	}
}
