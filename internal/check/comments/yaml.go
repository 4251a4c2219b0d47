package comments

import (
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/textfile"
)

var numberedHash = regexp.MustCompile("#\ue000([0-9]+)\ue000")

// inYAML numbers every # and asks the parser which of them ended up in values,
// since the parser gives no positions for comments.
func inYAML(text string) Spans {
	var hashes []int
	var numbered strings.Builder
	for i := range len(text) {
		numbered.WriteByte(text[i])
		if text[i] == '#' && beginsWord(text, i) {
			numbered.WriteString("\ue000" + strconv.Itoa(len(hashes)) + "\ue000")
			hashes = append(hashes, i)
		}
	}
	documents, err := textfile.ParseYAML(numbered.String())
	if err != nil {
		return inHashLines(text)
	}
	inValue := map[string]bool{}
	var visit func([]*yaml.Node)
	visit = func(nodes []*yaml.Node) {
		for _, node := range nodes {
			for _, match := range numberedHash.FindAllStringSubmatch(node.Value, -1) {
				inValue[match[1]] = true
			}
			visit(node.Content)
		}
	}
	visit(documents)
	var starts []int
	for number, offset := range hashes {
		if !inValue[strconv.Itoa(number)] {
			starts = append(starts, offset)
		}
	}
	return toLineEnds(text, starts)
}
