package junit

import (
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/plextest/plextest/internal/textfile"
)

var (
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml\s[^>]*\bencoding\s*=\s*["']([^"']+)`)
	// xmlSyntax matches a character reference and an XML declaration, and CDATA, in which they are only text.
	xmlSyntax  = regexp.MustCompile(`(?s)<!\[CDATA\[.*?\]\]>|&#(?:\d+|x[[:xdigit:]]+);|<\?xml\s[^>]*>`)
	colourCode = regexp.MustCompile("\x1b\\[[0-9;]*m")
)

// wellFormed returns a report as UTF-8 that encoding/xml accepts. Tools copy control characters from
// a test's output, raw or escaped, although XML 1.0 forbids both.
func wellFormed(data []byte) string {
	text := string(textfile.Decode(fromCodePage(data)))
	text = xmlSyntax.ReplaceAllStringFunc(text, func(match string) string {
		if strings.HasPrefix(match, "<?") {
			// The encoding no longer applies, and the decoder refuses version 1.1.
			return ""
		}
		if r, ok := referencedRune(match); ok && legalInXML(r) != r {
			return string(r)
		}
		return match
	})
	return strings.Map(legalInXML, colourCode.ReplaceAllString(text, ""))
}

func referencedRune(reference string) (r rune, ok bool) {
	digits, ok := strings.CutPrefix(strings.TrimSuffix(reference, ";"), "&#")
	if !ok {
		return 0, false
	}
	base := 10
	if hex, isHex := strings.CutPrefix(digits, "x"); isHex {
		digits = hex
		base = 16
	}
	code, err := strconv.ParseInt(digits, base, 32)
	return rune(code), err == nil
}

func legalInXML(r rune) rune {
	isControl := r < ' ' && r != '\t' && r != '\n' && r != '\r'
	if isControl || r == 0xfffe || r == 0xffff {
		return utf8.RuneError
	}
	return r
}

// fromCodePage decodes a report that declares a one-byte encoding. Some tools
// declare the system's and write UTF-8, so valid UTF-8 is left alone.
func fromCodePage(data []byte) []byte {
	declared := declaredEncoding.FindSubmatch(data)
	if declared == nil || utf8.Valid(data) {
		return data
	}
	name := codePageName(string(declared[1]))
	// As in browsers, Latin-1 means its Windows superset.
	if name == "iso88591" || name == "latin1" {
		name = "windows1252"
	}
	for _, encoding := range charmap.All {
		if page, ok := encoding.(*charmap.Charmap); ok && codePageName(page.String()) == name {
			if decoded, err := page.NewDecoder().Bytes(data); err == nil {
				return decoded
			}
		}
	}
	return data
}

func codePageName(name string) string {
	return strings.NewReplacer(" ", "", "-", "", "_", "", "cp", "windows").Replace(strings.ToLower(name))
}

// groupedDigits is a number in which every comma separates thousands.
var groupedDigits = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)

// decimal reads a number as any locale writes it, such as 1,234.5 or 1.234,5. It is 0 for any other text.
func decimal(text string) float64 {
	text = strings.Join(strings.Fields(text), "")
	if groupedDigits.MatchString(text) {
		text = strings.ReplaceAll(text, ",", "")
	} else if strings.Contains(text, ",") {
		text = strings.NewReplacer(".", "", ",", ".").Replace(text)
	}
	// The bounds also keep out NaN, and what a Duration or an int cannot hold.
	if value, err := strconv.ParseFloat(text, 64); err == nil && value > 0 && value < 1e9 {
		return value
	}
	return 0
}

func seconds(text string) time.Duration { return time.Duration(decimal(text) * float64(time.Second)) }
