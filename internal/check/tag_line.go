package check

import (
	"fmt"
	"go/build/constraint"
	"regexp"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

var tagLineRule = Rule{
	Name:        "tag-line",
	Doc:         "The integration tag is on line 1, followed by a blank line.",
	OnByDefault: true,
	checker:     tagLine{},
}

type tagLine struct {
	AllowHeader bool `yaml:"allow_header"`
}

func (tagLine) keyDocs() map[string]string {
	return map[string]string{
		"allow_header": "Let comments, such as a licence, come before it.",
	}
}

// intendedConstraint matches what its author meant as a constraint, however it is spaced.
var intendedConstraint = regexp.MustCompile(`(?i)^/[/*]\s*(?:go\s*:\s*build|\+build)\s+(.*?)\s*(?:\*/)?$`)

func (r tagLine) run(p *pass) {
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		if header.BuildLine == 0 {
			reportIgnoredTags(p, file, header)
			return
		}
		if !p.MentionsMarker(header.Build.Tags()) {
			return
		}
		text, _ := file.Text()
		lines := strings.SplitAfterN(text, "\n", header.BuildLine+3)
		next := header.BuildLine
		// gofmt keeps the older spelling directly below the newer.
		if next < len(lines) && constraint.IsPlusBuild(lines[next]) {
			next++
		}
		switch {
		case header.BuildLine > 1 && !r.AllowHeader:
			p.report(file, header.BuildLine, fmt.Sprintf("the build tag is on line %d", header.BuildLine),
				"move it to line 1, or set this rule's allow_header")
		case next < len(lines) && strings.TrimSpace(lines[next]) != "":
			p.report(file, header.BuildLine, "no blank line follows the build tag", "add one")
		}
	})
}

// reportIgnoredTags reports the build tags that Go treats as ordinary comments.
func reportIgnoredTags(p *pass, file *source.File, header *source.GoFile) {
	for _, group := range header.Comments {
		for _, comment := range group.List {
			match := intendedConstraint.FindStringSubmatch(comment.Text)
			if match == nil {
				continue
			}
			expr, err := constraint.Parse("//go:build " + match[1])
			// An indented line is an example in the package's documentation.
			isExample := strings.HasPrefix(comment.Text, "//\t")
			if err != nil || isExample || !p.MentionsMarker(source.ConstraintOf(expr).Tags()) {
				continue
			}
			cure := fmt.Sprintf("write exactly //go:build %s on line 1, with a blank line after it", expr)
			whole, _ := file.Go()
			if dependant := p.untaggedDependant(file, whole); dependant != nil {
				cure += fmt.Sprintf(", and also in %s and all else that depends on this file, "+
					"or the build will break", dependant.Path)
			}
			problem := "Go ignores this build tag, so the unit tier builds the file"
			p.report(file, header.Line(comment.Pos()), problem, cure)
		}
	}
}
