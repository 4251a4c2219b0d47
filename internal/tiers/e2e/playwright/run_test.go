package playwright

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestArgumentsNarrowByPlaceProjectAndTitle(t *testing.T) {
	got := arguments([]string{"--headed"}, []Spec{
		{File: "/w/a+.ts", loadedBy: "/w/a+.ts", Line: 3, title: "adds (1)", project: "firefox"},
		{File: "/w/helper.ts", loadedBy: "/w/b.ts", Line: 9, title: "lists", project: "firefox"},
	})
	want := []string{`/w/a\+\.ts$:3`, `/w/b\.ts$`, "--headed", "--project=firefox", `--grep=(?:adds \(1\)|lists)`}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
