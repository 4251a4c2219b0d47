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
	Folders []string `yaml:"folders" doc:"Folders that must keep both files."`
}

func (r placeholders) Validate(c *config.Config, key string, _ *config.Rule) error {
	return c.ValidateGlobs(key+".folders", r.Folders)
}

func (r placeholders) run(p *pass) {
	const keep, readme, cure = ".gitkeep", "README.md", "add one that says what the folder is reserved for"
	var pinned, tier []string
	for i, dir := range r.Folders {
		dir = p.relative(dir)
		pinned = append(pinned, dir)
		for name, cure := range map[string]string{keep: "add an empty one, or take the folder off the list", readme: cure} {
			if p.byPath[path.Join(dir, name)] == nil {
				p.reportConfig(fmt.Sprintf("%s.%d", p.key("folders"), i), fmt.Sprintf("the placeholder %s has no %s", dir, name), cure)
			}
		}
	}
	for _, dir := range append([]string{p.config.E2E.Dir}, p.config.E2E.Suites...) {
		tier = append(tier, p.relative(dir))
	}
	for _, file := range source.Where(p.files, func(file *source.File) bool { return file.Name() == keep }) {
		if dir := file.Dir(); slices.ContainsFunc(tier, file.Under) && !slices.Contains(pinned, dir) && p.byPath[path.Join(dir, readme)] == nil {
			p.report(file, 1, fmt.Sprintf("the placeholder %s has no %s", dir, readme), cure)
		}
	}
}
