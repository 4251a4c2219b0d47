package check

import (
	"path"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/modules"
	"github.com/plextest/plextest/internal/repowalk"
	"github.com/plextest/plextest/internal/source"
)

// goLayout says which of the two Go tiers builds what. It ignores GOFLAGS and
// GOWORK, so that every machine has the same findings.
type goLayout struct {
	root    string
	modules []*modules.Module
	// unitTags and integrationTags are all that each tier sets, and markerTags
	// those that mark a file as the integration tier's.
	unitTags, integrationTags, markerTags []string
	integrationFolders                    modules.Patterns
}

func newGoLayout(c *config.Config) (*goLayout, error) {
	unit, err := goflags.Parse(c.Root, "", c.Unit.Flags, nil)
	if err != nil {
		return nil, fault.Usage("%s: unit.flags: %w", c.Origin("unit.flags"), err)
	}
	integration, err := goflags.Parse(c.Root, "", c.Integration.Flags, nil)
	if err != nil {
		return nil, fault.Usage("%s: integration.flags: %w", c.Origin("integration.flags"), err)
	}
	found, err := modules.Find(c.Root, "off")
	return &goLayout{
		root: c.Root, modules: found,
		unitTags:           unit.Tags(),
		integrationTags:    slices.Concat(c.Integration.Tags, integration.Tags()),
		markerTags:         c.Integration.Tags,
		integrationFolders: modules.ParseTrees(c.Root, c.Integration.Packages),
	}, err
}

// importPath is empty for a folder in no module.
func (l *goLayout) importPath(dir string) string {
	dir = filepath.Join(l.root, dir)
	owner := modules.Owner(l.modules, dir)
	if owner == nil {
		return ""
	}
	return path.Join(owner.Path, repowalk.Rel(owner.Dir, dir))
}

func (l *goLayout) inIntegrationFolder(dir string) bool {
	return len(l.integrationFolders) > 0 && l.integrationFolders.Match(filepath.Join(l.root, dir), l.importPath(dir))
}

// tagged reports whether a file needs the integration tag, whatever else it needs.
func (l *goLayout) tagged(build source.Constraint) bool {
	others := slices.DeleteFunc(build.Tags(), func(tag string) bool { return slices.Contains(l.markerTags, tag) })
	return build.Allows(nil, build.Tags()) && !build.Allows(nil, others)
}

func (l *goLayout) mentionsMarker(tags []string) bool {
	return slices.ContainsFunc(tags, func(tag string) bool { return slices.Contains(l.markerTags, tag) })
}
