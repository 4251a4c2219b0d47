package config

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var unicodeEncodings = map[string]encoding.Encoding{
	"UTF-8":                unicode.UTF8,
	"UTF-8 with a BOM":     unicode.UTF8BOM,
	"UTF-16LE":             unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16BE":             unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	"UTF-16LE with no BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"UTF-16BE with no BOM": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	"UTF-32LE":             utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	"UTF-32BE":             utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
}

func TestEveryWayOfSavingReadsAsTheCleanFile(t *testing.T) {
	const clean = "# Größe Â… café\njobs: 3\nscript:\n  build: |\n    make\n    make check\n"
	want := mustLoadText(t, clean)
	encodings := map[string]encoding.Encoding{"Windows-1252": charmap.Windows1252, "Mac Roman": charmap.Macintosh}
	for name, unicode := range unicodeEncodings {
		encodings[name] = unicode
	}
	for name, saveAs := range encodings {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			saved, err := saveAs.NewEncoder().String(strings.ReplaceAll(clean, "\n", lineEnd))
			if err != nil {
				t.Fatal(err)
			}
			got := mustLoadText(t, saved)
			if diff := cmp.Diff(want, got, settingsOnly); diff != "" || got.Origin("script.build").Line != 4 {
				t.Errorf("%s with %q: script.build on line %d\n%s", name, lineEnd, got.Origin("script.build").Line, diff)
			}
		}
	}
}
