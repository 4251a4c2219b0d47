package repo

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/plextest/plextest/internal/textfile"
)

// ignores applies the .gitignore files itself where git cannot say, such as in an unpacked archive.
func (d *Directory) ignores(name string, isDir bool) bool {
	if d.Ignored() {
		return true
	}
	if ignored := d.checkout.ignored(); ignored != nil {
		return ignored[filepath.Join(d.Dir, name)]
	}
	path := name // relative to at
	for at := d; at != nil && at.checkout == d.checkout; at = at.parent {
		for _, rule := range slices.Backward(at.rules()) {
			subject := name
			if rule.anchored {
				subject = path
			}
			if (isDir || !rule.dirsOnly) && doublestar.MatchUnvalidated(rule.glob, subject) {
				return !rule.negated
			}
		}
		path = filepath.Base(at.Dir) + "/" + path
	}
	return false
}

// ignoreRule is one line of a .gitignore.
type ignoreRule struct {
	glob                        string
	anchored, negated, dirsOnly bool
}

var literalBraces = strings.NewReplacer("{", `\{`, "}", `\}`)

func readIgnoreRules(dir string) (rules []ignoreRule) {
	data, _ := os.ReadFile(filepath.Join(dir, ".gitignore"))
	for line := range strings.Lines(string(textfile.Decode(data))) {
		line = strings.TrimRight(line, " \n")
		if line == "" || line[0] == '#' {
			continue
		}
		var rule ignoreRule
		line, rule.negated = strings.CutPrefix(line, "!")
		line, rule.dirsOnly = strings.CutSuffix(line, "/")
		// To git, but not to doublestar, dir/** leaves out dir itself.
		if strings.HasSuffix(line, "/**") {
			line += "/*"
		}
		rule.glob = literalBraces.Replace(strings.TrimPrefix(line, "/"))
		rule.anchored = strings.Contains(line, "/")
		rules = append(rules, rule)
	}
	return rules
}
