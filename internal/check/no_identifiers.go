package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"regexp"
	"strconv"
	"strings"

	"github.com/plextest/plextest/internal/check/comments"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

// In Go, a match in a string literal is a finding. In any other text file, a match outside a comment is. In a
// file whose comment syntax is unknown, or that has none, such as JSON, every match is. A # inside a YAML
// block scalar is not a comment.
var noIdentifiersRule = Rule{
	Name:    "no-identifiers",
	Doc:     "A tracker's identifiers stand in comments only.",
	checker: noIdentifiers{},
}

type noIdentifiers struct {
	Pattern string `yaml:"pattern"`
}

func (noIdentifiers) keyDocs() map[string]string {
	return map[string]string{
		"pattern": "A regular expression for them, such as 'REQ-[0-9]+'.",
	}
}

func (r noIdentifiers) Validate(c *config.Config, key string, rule *config.Rule) error {
	key += ".pattern"
	switch pattern, err := regexp.Compile(r.Pattern); {
	case !rule.Enabled:
	case r.Pattern == "":
		return c.Invalid(key, "the rule needs a regular expression, such as 'REQ-[0-9]+'")
	case err != nil:
		return c.Invalid(key, "%v; write it in Go's syntax, in single quotes", err)
	case pattern.MatchString(""):
		return c.Invalid(key, "%q matches empty text, and so everything; use + in place of *", r.Pattern)
	case strings.Contains(r.Pattern, "\b"):
		return c.Invalid(key, `in double quotes YAML reads \b as a backspace; use single quotes`)
	}
	return nil
}

const identifierCure = "move it to a comment, since not every reader can open the tracker"

func (r noIdentifiers) run(p *pass) {
	pattern := regexp.MustCompile(r.Pattern)
	p.each(func(file *source.File) bool {
		// The config contains the pattern, which may match itself.
		return file.Path != p.configPath && !file.IsBinary()
	}, func(file *source.File) {
		text, err := file.Text()
		switch {
		case !p.readable(file, err):
		case file.Language() == source.Go:
			identifiersInLiterals(p, file, pattern)
		default:
			identifiersOutsideComments(p, file, text, pattern)
		}
	})
}

func identifiersInLiterals(p *pass, file *source.File, pattern *regexp.Regexp) {
	whole, err := file.Go()
	if err != nil && (whole.Build.Ignored() || !file.IsGo()) {
		// It is a template, or other text that only looks like Go.
		text, _ := file.Text()
		identifiersOutsideComments(p, file, text, pattern)
		return
	}
	if !p.readable(file, err) {
		return
	}
	for node := range ast.Preorder(whole.File) {
		literal, ok := node.(*ast.BasicLit)
		if !ok || literal.Kind != token.STRING {
			continue
		}
		value, _ := strconv.Unquote(literal.Value)
		for _, match := range pattern.FindAllStringIndex(value, -1) {
			line := whole.Line(literal.Pos())
			// A raw string cannot contain a comment, so a directive above it covers all its lines.
			if ignored, _ := p.ignored(file, p.rule, line); ignored {
				break
			}
			if literal.Value[0] == '`' {
				line += strings.Count(value[:match[0]], "\n")
			}
			problem := fmt.Sprintf("%s stands in a string literal", value[match[0]:match[1]])
			p.report(file, line, problem, identifierCure)
		}
	}
}

func identifiersOutsideComments(p *pass, file *source.File, text string, pattern *regexp.Regexp) {
	matches := pattern.FindAllStringIndex(text, -1)
	if len(matches) == 0 {
		return
	}
	spans := comments.Find(file.Language(), text)
	lines := linesOf(text)
	cure := identifierCure
	if file.Language() == "" {
		cure = "no comments are known in such a file, so remove it, or add the file to this rule's exclude"
	}
	for _, match := range matches {
		// A match may include the white space on either side.
		matched := text[match[0]:match[1]]
		identifier := strings.TrimSpace(matched)
		if start := match[0] + strings.Index(matched, identifier); !spans.Contain(start, start+len(identifier)) {
			p.report(file, lines.at(start), identifier+" stands outside a comment", cure)
		}
	}
}
