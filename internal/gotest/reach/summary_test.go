package reach

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const sample = `//go:build linux

package p

import "os"

//go:embed a.txt
var text string

func TestIt(t *testing.T) { os.Getenv("A") }

func Example() {
	// Output: 1
}
`

func TestOnlyWhatGoListReadsChangesTheOutline(t *testing.T) {
	for edit, counts := range map[[2]string]bool{
		{`"A"`, `"B"`}: false, {"var text", "\nvar other"}: false,
		{"linux", "plan9"}: true, {"package p", "package q"}: true, {`"os"`, `"io"`}: true, {"a.txt", "b.txt"}: true,
		{"TestIt", "TestThat"}: true, {"*testing.T", "int"}: true, {"Output", "Result"}: true, {"string", "("}: true,
	} {
		edited := Summarize([]byte(strings.Replace(sample, edit[0], edit[1], 1)))
		if got := edited.Outline != Summarize([]byte(sample)).Outline; got != counts {
			t.Errorf("%q: counts is %v", edit, got)
		}
	}
}

// checkSummary checks that a model can be made of any text.
func checkSummary(t interface{ Errorf(string, ...any) }, text string) {
	all := files{"/p/p_test.go": text}
	if summary := all.Summary("/p/p_test.go"); summary.Outline.IsZero() {
		t.Errorf("no outline for %q", text)
	}
	model, p := all.model()
	model.Digests(p)
	model.Effects(p, all)
}

func TestAnyShuffleOfAFileCanBeModelled(t *testing.T) {
	pieces := append(strings.SplitAfter(sample, "\n"),
		"const a, b = b, a + a\n", "func () m()\n", "var _ = os.Getenv(a)\n", "func (x) init()\n")
	rapid.Check(t, func(t *rapid.T) {
		body := strings.Join(rapid.SliceOf(rapid.SampledFrom(pieces)).Draw(t, "pieces"), "")
		checkSummary(t, "package p\nimport \"os\"\n"+body)
	})
}

func FuzzSummarize(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) { checkSummary(t, text) })
}
