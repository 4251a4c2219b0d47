package dockerfile

import (
	"strings"
	"testing"
)

func TestRenameChangesOnlyReferencesToTheImage(t *testing.T) {
	// Each NEW marks what has to be renamed.
	const marked = `ARG BASE=other
FROM NEW(${BASE}) AS first
FROM --platform=linux/amd64 \
  # base
  NEW(base) AS base-tools
RUN --mount=type=bind,from=NEW(base),target=/base echo base
FROM database
COPY --from=NEW(base) base /base
COPY --from=first base /base
`
	text := strings.NewReplacer("NEW(", "", ")", "").Replace(marked)
	want := strings.NewReplacer("NEW(${BASE})", "own", "NEW(base)", "own").Replace(marked)
	newName := func(image string) string { return map[string]string{"base": "own", "first": "wrong"}[image] }
	file, err := Parse(text, map[string]string{"BASE": "base"})
	if got := file.Rename(newName); err != nil || got != want {
		t.Errorf("%v, and the text is:\n%s", err, got)
	}
}
