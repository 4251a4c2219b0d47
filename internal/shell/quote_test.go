package shell

import (
	"slices"
	"testing"

	"mvdan.cc/sh/v3/shell"
)

func TestAShellReadsBackTheSameWords(t *testing.T) {
	words := []string{
		"plain", "", "two words", "it's", "$(id)", "`id`", "^Test(A|B)$", "~", "*", "a\nb", "#c", `\`, "=x", "{a,b}",
	}
	if got, err := shell.Fields(Join(words...), nil); err != nil || !slices.Equal(got, words) {
		t.Errorf("%s reads as %q, %v", Join(words...), got, err)
	}
}
