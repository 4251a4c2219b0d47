package coverage

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

var hunkHeader = regexp.MustCompile(`^@@ -[\d,]+ \+(\d{1,9})(?:,(\d{1,9}))? @@`)

// addedLines reads a patch without context, and returns the new and changed lines of each file.
func addedLines(patch string) map[string][]lineRange {
	added := map[string][]lineRange{}
	file := ""
	// Within a hunk, a line of source can look like a file's name.
	inHeader := false
	for line := range strings.SplitSeq(patch, "\n") {
		name, isName := strings.CutPrefix(line, "+++ ")
		hunk := hunkHeader.FindStringSubmatch(line)
		switch {
		case strings.HasPrefix(line, "diff --git "):
			inHeader = true
		case isName && inHeader:
			file = fileName(name)
		case hunk != nil:
			inHeader = false
			first, _ := strconv.Atoi(hunk[1])
			count, _ := strconv.Atoi(cmp.Or(hunk[2], "1"))
			if count > 0 {
				added[file] = append(added[file], lineRange{first, first + count - 1})
			}
		}
	}
	return added
}

// fileName undoes git's quotes, and the tab that it adds to a name with a space.
func fileName(written string) string {
	written = strings.TrimSuffix(written, "\t")
	if unquoted, err := strconv.Unquote(written); err == nil {
		written = unquoted
	}
	return strings.TrimPrefix(written, "b/")
}
