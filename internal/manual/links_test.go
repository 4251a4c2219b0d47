package manual

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestLinksLeadSomewhere(t *testing.T) {
	eachPage(t, func(t *testing.T, file string, page *Page) {
		for _, link := range page.Links {
			if strings.Contains(link, "://") {
				continue
			}
			target, anchor, _ := strings.Cut(link, "#")
			if target == "" {
				target = filepath.Base(file)
			}
			target = filepath.Join(filepath.Dir(file), target)
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: there is no such file", link)
			} else if anchor != "" && !slices.Contains(mustRead(t, target).Anchors, anchor) {
				t.Errorf("%s: the page has no such heading", link)
			}
		}
	})
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	readme := mustRead(t, filepath.Join(root, "README.md"))
	for _, file := range docs(t) {
		if !slices.Contains(readme.Links, fromRoot(file)) {
			t.Errorf("README.md has no link to %s", fromRoot(file))
		}
	}
}
