package source

import (
	"go/build"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func headerOf(text string) (*GoFile, error) {
	return (&File{Text: func() (string, error) { return text, nil }}).parseHeader()
}

func TestConstraintIsReadAsGoReadsIt(t *testing.T) {
	line := rapid.SampledFrom([]string{
		"", "", "// note", "//go:build a", "//go:build a && !b", "//go:build !a || b",
		"// +build a,b", "// +build !a b", "// go:build a",
	})
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(line, 0, 4).Draw(t, "lines"), "\n") + "\npackage p\n"
		tags := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b"}), 0, 2).Draw(t, "tags")
		open := func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }
		context := build.Context{BuildTags: tags, OpenFile: open}
		want, err := context.MatchFile(".", "p.go")
		if err != nil {
			t.Skip("two //go:build lines")
		}
		if header, err := headerOf(text); err != nil || header.Build.Allows(tags, nil) != want {
			t.Fatalf("read %q, %v; Go builds it: %v", header.Build, err, want)
		}
	})
}

func TestIgnored(t *testing.T) {
	for expr, want := range map[string]bool{
		"ignore": true, "ignore && x": true, "ignore || x": false, "!ignore": false, "x": false,
	} {
		if header, _ := headerOf("//go:build " + expr + "\n\npackage p"); header.Build.Ignored() != want {
			t.Errorf("%s: want %v", expr, want)
		}
	}
}

func FuzzHeader(f *testing.F) {
	f.Add("// +build a\n\n//go:build (\npackage p")
	f.Add("/* a */ //go:build b\n//line x:9\npackage")
	f.Fuzz(func(t *testing.T, text string) {
		header, _ := headerOf(text)
		if header.Name == nil || header.BuildLine > 1+strings.Count(text, "\n") {
			t.Errorf("got %+v", header)
		}
	})
}
