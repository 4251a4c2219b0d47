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

// Layout says which tier builds which Go file. It ignores the environment's GOFLAGS and
// GOWORK, so that every machine has the same findings.
type Layout struct {
	root    string
	modules []*modules.Module
	// UnitTags and IntegrationTags are all that each tier sets, and MarkerTags
	// those that mark a file as the integration tier's.
	UnitTags, IntegrationTags, MarkerTags []string
	// E2ETags are those set for the packages in e2e.packages.
	E2ETags []string

	integrationDirs, e2eDirs                    modules.Patterns
	unitDirs, unitExcluded, integrationExcluded modules.Patterns
	slowDirs                                    modules.Patterns
	excluded                                    config.Globs
}

// NewLayout reads the tags and directories of the Go tiers from c.
func NewLayout(c *config.Config) (*Layout, error) {
	unit, err := goflags.Parse(c.Root, c.Unit.BuildEnv["GOFLAGS"], c.Unit.Flags, nil)
	if err != nil {
		return nil, fault.Usage("%s: unit.flags: %w", c.Origin("unit.flags"), err)
	}
	integration, err := goflags.Parse(c.Root, c.Integration.BuildEnv["GOFLAGS"], c.Integration.Flags, nil)
	if err != nil {
		return nil, fault.Usage("%s: integration.flags: %w", c.Origin("integration.flags"), err)
	}
	e2e, err := goflags.Parse(c.Root, c.E2E.BuildEnv["GOFLAGS"], c.E2E.Flags, nil)
	if err != nil {
		return nil, fault.Usage("%s: e2e.flags: %w", c.Origin("e2e.flags"), err)
	}
	found, err := modules.Find(c.Root, "off")
	return &Layout{
		root: c.Root, modules: found,
		UnitTags:            unit.Tags(),
		IntegrationTags:     slices.Concat(c.Integration.Tags, integration.Tags()),
		MarkerTags:          c.Integration.Tags,
		integrationDirs:     modules.ParseTrees(c.Root, c.Integration.Packages),
		E2ETags:             slices.Concat(c.E2E.Tags, e2e.Tags()),
		e2eDirs:             modules.ParseTrees(c.Root, c.E2E.Packages),
		unitDirs:            modules.ParsePatterns(c.Root, c.Unit.Packages),
		unitExcluded:        modules.ParseTrees(c.Root, c.Unit.Exclude),
		integrationExcluded: modules.ParseTrees(c.Root, c.Integration.Exclude),
		slowDirs:            modules.ParseTrees(c.Root, c.SlowPackages()),
		excluded:            c.Exclude,
	}, err
}

// ImportPath is empty for a directory in no module.
func (l *Layout) ImportPath(dir string) string {
	dir = filepath.Join(l.root, dir)
	owner := modules.Owner(l.modules, dir)
	if owner == nil {
		return ""
	}
	return path.Join(owner.Path, repo.Rel(owner.Dir, dir))
}

// ModuleDir returns the directory of the module that holds dir, or nothing.
func (l *Layout) ModuleDir(dir string) string {
	if owner := modules.Owner(l.modules, filepath.Join(l.root, dir)); owner != nil {
		return repo.Rel(l.root, owner.Dir)
	}
	return ""
}

// InIntegrationDir reports whether integration.packages matches a directory.
func (l *Layout) InIntegrationDir(dir string) bool {
	return l.matches(l.integrationDirs, dir) && !l.InE2EDir(dir)
}

// InE2EDir reports whether e2e.packages matches a directory.
func (l *Layout) InE2EDir(dir string) bool { return l.matches(l.e2eDirs, dir) }

// OwnedByOtherTier reports whether another tier has a directory to itself.
func (l *Layout) OwnedByOtherTier(dir string) bool { return l.matches(l.slowDirs, dir) }

// UnitBuilds reports whether the unit tier runs a test file, or would build another Go file if a test imported it.
func (l *Layout) UnitBuilds(file *File) bool {
	if !BuiltWith(l.UnitTags)(file) {
		return false
	}
	if !file.IsGoTest() {
		return true
	}
	dir := file.Dir()
	selected := len(l.unitDirs) == 0 || l.matches(l.unitDirs, dir)
	return selected && !l.OwnedByOtherTier(dir) && !l.matches(l.unitExcluded, dir) && !l.excluded.Match(dir)
}

// IntegrationBuilds is UnitBuilds for the integration tier. With no integration.packages
// it selects every package, since a tagged file anywhere below one can bring it in.
func (l *Layout) IntegrationBuilds(file *File) bool {
	if !BuiltWith(l.IntegrationTags)(file) {
		return false
	}
	if !file.IsGoTest() {
		return true
	}
	dir := file.Dir()
	return l.OpenToIntegrationTier(dir) && !l.matches(l.integrationExcluded, dir) && !l.excluded.Match(dir)
}

// OpenToIntegrationTier reports whether the integration tier looks for tests in a directory.
func (l *Layout) OpenToIntegrationTier(dir string) bool {
	return (len(l.integrationDirs) == 0 && !l.InE2EDir(dir)) || l.InIntegrationDir(dir)
}

func (l *Layout) matches(patterns modules.Patterns, dir string) bool {
	return len(patterns) > 0 && patterns.Match(filepath.Join(l.root, dir), l.ImportPath(dir))
}

// InIntegrationTier reports whether a file is Go that only the integration tier builds.
func (l *Layout) InIntegrationTier(file *File) bool {
	if !file.IsGo() || l.InE2EDir(file.Dir()) || l.excluded.Match(file.Path) {
		return false
	}
	header, _ := file.Header()
	return l.Tagged(header.Build) || l.InIntegrationDir(file.Dir())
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
