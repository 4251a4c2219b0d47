package config

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// YAMLError is a mistake in YAML's syntax, or a file beyond the limits.
type YAMLError struct {
	// Line is 0 if the parser does not say.
	Line  int
	Cause string
	// wellFormed says that the syntax is not at fault.
	wellFormed bool
	error
}

var yamlErrorPrefix = regexp.MustCompile(`^(?:yaml: )?(?:line (\d+): )?`)

// ParseYAML returns the content of each document in text that is not empty, or a *YAMLError.
// A caller can follow their aliases freely: none loops, and all expand within a limit.
func ParseYAML(text string) (documents []*yaml.Node, err error) {
	if len(text) > maxYAMLSize {
		return nil, refusal(0, "the file is over the limit of %s for YAML; split it", humanize.IBytes(maxYAMLSize))
	}
	meter := aliasMeter{sizes: map[*yaml.Node]int{}}
	for parser := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := parser.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			match := yamlErrorPrefix.FindStringSubmatch(err.Error())
			line, _ := strconv.Atoi(match[1])
			return nil, &YAMLError{Line: line, Cause: err.Error()[len(match[0]):], error: err}
		}
		if _, err := meter.measure(&document); err != nil {
			return nil, err
		}
		if content := document.Content[0]; content.Tag != "!!null" {
			documents = append(documents, content)
		}
	}
}

// DecodeText returns a text file as UTF-8 with LF line ends, however an editor
// saved it. Bytes from a legacy code page become U+FFFD, which is harmless in a
// comment.
func DecodeText(data []byte) []byte {
	if wide := wideEncoding(data); wide != nil {
		if decoded, err := wide.NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	text := strings.TrimLeft(string(data), "\ufeff")
	text = strings.TrimSuffix(text, "\x1a")
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	// Map replaces invalid bytes itself. A pair of legacy bytes can also spell
	// a C1 control, which YAML refuses or takes for a line end.
	return []byte(strings.Map(func(r rune) rune {
		if r >= 0x80 && r < 0xa0 {
			return '\ufffd'
		}
		return r
	}, text))
}

func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xff, 0xfe, 0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0, 0, 0xfe, 0xff}):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), data[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
