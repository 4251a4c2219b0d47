package check

import (
	"fmt"
	"slices"

	"github.com/plextest/plextest/internal/repo/source"
)

// testutil's fixtures need the tag too. Files in integration.packages or e2e.packages do not.
var integrationTagRule = Rule{
	Name:        "integration-tag",
	Doc:         "A file that imports testcontainers, envtest or a tagged package has the integration tag.",
	OnByDefault: true,
	checker:     integrationTag{},
}

type integrationTag struct {
	Imports []string `yaml:"imports"`
}

func (integrationTag) keyDocs() map[string]string {
	return map[string]string{
		"imports": "More import paths that need the tag. PATH/... takes those below it too.",
	}
}

func (r integrationTag) run(p *pass) {
	restricted := slices.Concat(source.ContainerImports, source.EnvtestImports, r.Imports, p.taggedPackages())
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		if p.InIntegrationDir(file.Dir()) || p.InE2EDir(file.Dir()) || !header.Build.Allows(p.UnitTags, nil) {
			return
		}
		for _, spec := range header.Imports {
			imported := source.ImportPath(spec)
			// A package's own external tests have to import it.
			if imported != p.ImportPath(file.Dir()) && restricted.Match(imported) {
				cure := "move it to a folder in integration.packages"
				if len(p.MarkerTags) > 0 {
					cure = p.adviceToTag(file) + ", or name its folder in integration.packages"
				}
				problem := fmt.Sprintf("imports %s, but the unit tier builds this file", imported)
				p.report(file, header.Line(spec.Pos()), problem, cure)
				return
			}
		}
	})
}

// taggedPackages returns the repository's own harness: the packages that have
// no code without the integration tag.
func (p *pass) taggedPackages() []string {
	var paths []string
	for dir, files := range p.byDir {
		tagged := false
		for _, file := range files {
			if !file.IsGo() || file.IsGoTest() || file.Name() == "doc.go" {
				continue
			}
			if header, _ := file.Header(); !header.Build.Ignored() {
				tagged = p.Tagged(header.Build)
				if !tagged {
					break
				}
			}
		}
		if tagged {
			paths = append(paths, p.ImportPath(dir))
		}
	}
	return paths
}
