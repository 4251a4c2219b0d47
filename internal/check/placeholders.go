package check

import (
	"fmt"
	"path"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

var placeholdersRule = Rule{
	Name:    "placeholders",
	Doc:     "An E2E folder that is kept by a .gitkeep has a README.md.",
	checker: placeholders{},
}

type placeholders struct {
	Folders []string `yaml:"folders"`
}

func (placeholders) keyDocs() map[string]string {
	return map[string]string{
		"folders": "Folders that must keep both files.",
	}
}

func (r placeholders) Validate(c *config.Config, key string, _ *config.Rule) error {
	return c.ValidateGlobs(key+".folders", r.Folders)
}

func (r placeholders) run(p *pass) {
	const (
		keep       = ".gitkeep"
		readme     = "README.md"
		readmeCure = "add one that says what the folder is reserved for"
	)
	cures := map[string]string{keep: "add an empty one, or take the folder off the list", readme: readmeCure}
	var listed []string
	for i, dir := range r.Folders {
		dir = p.relative(dir)
		listed = append(listed, dir)
		for name, cure := range cures {
			if p.byPath[path.Join(dir, name)] == nil {
				problem := fmt.Sprintf("the placeholder %s has no %s", dir, name)
				p.reportConfig(fmt.Sprintf("%s.%d", p.key("folders"), i), problem, cure)
			}
		}
	}
	e2eDirs := p.e2eDirs()
	for _, file := range source.Where(p.files, func(file *source.File) bool { return file.Name() == keep }) {
		dir := file.Dir()
		hasReadme := p.byPath[path.Join(dir, readme)] != nil
		if slices.ContainsFunc(e2eDirs, file.Under) && !slices.Contains(listed, dir) && !hasReadme {
			p.report(file, 1, fmt.Sprintf("the placeholder %s has no %s", dir, readme), readmeCure)
		}
	}
}
