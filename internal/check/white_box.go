package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

// whiteBox keeps tests in their package and, if asked, integration tests in one folder.
func whiteBox(p *pass) {
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		name := header.Name.Name
		if inner, external := strings.CutSuffix(name, "_test"); external && file.IsGoTest() && !p.hasCode(file.Dir(), name) {
			p.report(file, header.Line(header.Package), fmt.Sprintf("%s is an external test package", name), "declare package "+inner)
		}
	})
	if dir := p.config.Check.Rules.WhiteBox.IntegrationDir; dir != "" {
		oneIntegrationFolder(p, dir)
	}
}

// hasCode reports whether a file other than a test declares the package.
func (p *pass) hasCode(dir, name string) bool {
	return slices.ContainsFunc(p.byDir[dir], func(file *source.File) bool {
		if !file.IsGo() || file.IsGoTest() {
			return false
		}
		header, _ := file.Header()
		return header.Name.Name == name
	})
}

func oneIntegrationFolder(p *pass, dir string) {
	folder := config.Globs{dir}
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		switch inside, tagged := folder.Match(file.Path), p.Tagged(header.Build); {
		case inside && header.Build.Allows(p.UnitTags, nil):
			p.report(file, header.Line(header.Package), fmt.Sprintf("a file in %s lacks the integration tag", dir),
				fmt.Sprintf("put //go:build %s on line 1", p.config.Integration.Tags[0]))
		case !inside && tagged && file.IsGoTest():
			p.report(file, header.BuildLine, fmt.Sprintf("an integration test lies outside %s", dir), "move it there")
		}
	})
}
