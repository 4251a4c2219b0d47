package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

var whiteBoxRule = Rule{
	Name:    "white-box",
	Doc:     "No test is in an external _test package.",
	checker: whiteBox{},
}

type whiteBox struct {
	IntegrationDir string `yaml:"integration_dir"`
}

func (whiteBox) keyDocs() map[string]string {
	return map[string]string{
		"integration_dir": "The one folder for integration tests, in which every Go file is tagged.",
	}
}

func (r whiteBox) Validate(c *config.Config, key string, _ *config.Rule) error {
	key += ".integration_dir"
	switch {
	case r.IntegrationDir == "":
		return nil
	case len(c.Integration.Tags) == 0:
		return c.Invalid(key, "its files must carry a tag, but integration.tags is empty; name one")
	}
	return c.ValidateGlobs(key, config.Globs{r.IntegrationDir})
}

func (r whiteBox) run(p *pass) {
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		name := header.Name.Name
		inner, external := strings.CutSuffix(name, "_test")
		if external && file.IsGoTest() && !p.hasCode(file.Dir(), name) {
			cure := "declare package " + inner
			if (source.Imports{p.ImportPath(file.Dir())}).UsedBy(file) {
				cure += ", drop the import of it, and use its names without the prefix"
			}
			p.report(file, header.Line(header.Package), fmt.Sprintf("%s is an external test package", name), cure)
		}
	})
	if r.IntegrationDir != "" {
		requireOneIntegrationDir(p, r.IntegrationDir)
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

func requireOneIntegrationDir(p *pass, dir string) {
	globs := config.Globs{dir}
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		inside := globs.Match(file.Path)
		tagged := p.Tagged(header.Build)
		switch {
		case inside && header.Build.Allows(p.UnitTags, nil):
			problem := fmt.Sprintf("a file in %s lacks the integration tag", dir)
			p.report(file, header.Line(header.Package), problem, p.adviceToTag(file))
		case !inside && tagged && file.IsGoTest() && !p.InE2EDir(file.Dir()):
			p.report(file, header.BuildLine, fmt.Sprintf("an integration test lies outside %s", dir), "move it there")
		}
	})
}
