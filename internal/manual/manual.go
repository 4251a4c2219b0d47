// Package manual reads the README and the pages under docs, so that tests can
// compare them with the product. The binary does not import it.
package manual

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// Page is what a test can check in one Markdown file.
type Page struct {
	Blocks []Block
	// Spans are the pieces of inline code.
	Spans []string
	// Links are the destinations of links and images.
	Links []string
	// Anchors are the headings, named as GitHub names them.
	Anchors []string
}

// Block is a fenced code block.
type Block struct {
	Language, Text string
	Line           int
	// LastSpan is the last inline code before the block, as in "Save this as `a.go`".
	LastSpan string
}

var fileComment = regexp.MustCompile(`^# (\S+\.ya?ml)\n`)

// File returns the file that a YAML block is for: the one in a comment on its
// first line, or else the config. It is empty for any other block.
func (b Block) File() string {
	if b.Language != "yaml" {
		return ""
	}
	if match := fileComment.FindStringSubmatch(b.Text); match != nil {
		return match[1]
	}
	return "plextest.yaml"
}

// Read parses a Markdown file.
func Read(file string) (*Page, error) {
	source, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	page := &Page{}
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	return page, ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if entering {
			page.add(node, source)
		}
		return ast.WalkContinue, nil
	})
}

func (p *Page) add(node ast.Node, source []byte) {
	switch node := node.(type) {
	case *ast.FencedCodeBlock:
		if lines := node.Lines(); lines.Len() > 0 {
			line := bytes.Count(source[:lines.At(0).Start], []byte("\n"))
			block := Block{Language: string(node.Language(source)), Text: string(lines.Value(source)), Line: line}
			if len(p.Spans) > 0 {
				block.LastSpan = p.Spans[len(p.Spans)-1]
			}
			p.Blocks = append(p.Blocks, block)
		}
	case *ast.CodeSpan:
		p.Spans = append(p.Spans, strings.ReplaceAll(plainText(node, source), "\n", " "))
	case *ast.Link:
		p.Links = append(p.Links, string(node.Destination))
	case *ast.Image:
		p.Links = append(p.Links, string(node.Destination))
	case *ast.Heading:
		p.addAnchor(plainText(node, source))
	}
}

var punctuation = regexp.MustCompile(`[^\pL\pN _-]`)

func (p *Page) addAnchor(heading string) {
	name := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
	anchor := name
	for repeat := 1; slices.Contains(p.Anchors, anchor); repeat++ {
		anchor = fmt.Sprint(name, "-", repeat)
	}
	p.Anchors = append(p.Anchors, anchor)
}

func plainText(node ast.Node, source []byte) string {
	if leaf, ok := node.(*ast.Text); ok {
		return string(leaf.Value(source))
	}
	var joined strings.Builder
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		joined.WriteString(plainText(child, source))
	}
	return joined.String()
}
