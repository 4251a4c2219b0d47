package source

import (
	"path"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
)

// Layout says which of the two Go tiers builds what. It ignores GOFLAGS and
// GOWORK, so that every machine has the same findings.
type Layout struct {
	root    string
	modules []*modules.Module
	// UnitTags and IntegrationTags are all that each tier sets, and MarkerTags
	// those that mark a file as the integration tier's.
	UnitTags, IntegrationTags, MarkerTags []string
	integrationFolders                    modules.Patterns
}

// NewLayout reads the tags and folders of the Go tiers from c.
func NewLayout(c *config.Config) (*Layout, error) {
	unit, err := goflags.Parse(c.Root, "", c.Unit.Flags, nil)
	if err != nil {
		return nil, fault.Usage("%s: unit.flags: %w", c.Origin("unit.flags"), err)
	}
	integration, err := goflags.Parse(c.Root, "", c.Integration.Flags, nil)
	if err != nil {
		return nil, fault.Usage("%s: integration.flags: %w", c.Origin("integration.flags"), err)
	}
	found, err := modules.Find(c.Root, "off")
	return &Layout{
		root: c.Root, modules: found,
		UnitTags:           unit.Tags(),
		IntegrationTags:    slices.Concat(c.Integration.Tags, integration.Tags()),
		MarkerTags:         c.Integration.Tags,
		integrationFolders: modules.ParseTrees(c.Root, c.Integration.Packages),
	}, err
}

// ImportPath is empty for a folder in no module.
func (l *Layout) ImportPath(dir string) string {
	dir = filepath.Join(l.root, dir)
	owner := modules.Owner(l.modules, dir)
	if owner == nil {
		return ""
	}
	return path.Join(owner.Path, repo.Rel(owner.Dir, dir))
}

// ModuleDir returns the folder of the module that holds dir, or nothing.
func (l *Layout) ModuleDir(dir string) string {
	if owner := modules.Owner(l.modules, filepath.Join(l.root, dir)); owner != nil {
		return repo.Rel(l.root, owner.Dir)
	}
	return ""
}

// InIntegrationFolder reports whether integration.packages takes a folder.
func (l *Layout) InIntegrationFolder(dir string) bool {
	return len(l.integrationFolders) > 0 && l.integrationFolders.Match(filepath.Join(l.root, dir), l.ImportPath(dir))
}

// InIntegrationTier reports whether a file is Go that only the integration tier builds.
func (l *Layout) InIntegrationTier(file *File) bool {
	if !file.IsGo() {
		return false
	}
	header, _ := file.Header()
	return l.Tagged(header.Build) || l.InIntegrationFolder(file.Dir())
}

// Tagged reports whether a file needs the integration tag, whatever else it needs.
func (l *Layout) Tagged(build Constraint) bool {
	others := slices.DeleteFunc(build.Tags(), func(tag string) bool { return slices.Contains(l.MarkerTags, tag) })
	return build.Allows(nil, build.Tags()) && !build.Allows(nil, others)
}

// MentionsMarker reports whether any of the tags is the integration tier's.
func (l *Layout) MentionsMarker(tags []string) bool {
	return slices.ContainsFunc(tags, func(tag string) bool { return slices.Contains(l.MarkerTags, tag) })
}
