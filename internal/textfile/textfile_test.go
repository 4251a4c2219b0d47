package textfile

import (
	"flag"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	m.Run()
}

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

func TestDecodeUndoesAnyUnicodeEncoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`#[ -~\néß世😀]{1,40}`).Draw(t, "text")
		for name, saveAs := range unicodeEncodings {
			saved, _ := saveAs.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
			if got := string(Decode([]byte(saved))); got != text {
				t.Fatalf("%s: got %q", name, got)
			}
		}
	})
}

func TestHugeYAMLIsRefused(t *testing.T) {
	if _, err := ParseYAML(strings.Repeat("#", maxYAMLSize+1)); err == nil {
		t.Error("a huge manifest was parsed")
	}
}
