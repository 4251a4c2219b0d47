package check

import (
	"fmt"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/spelling"
)

// Profiles count as tiers here, and so does -tags in a tier's flags. Go's own tags and the tag ignore are
// fine.
var hiddenTagRule = Rule{
	Name:        "hidden-tag",
	Doc:         "No test file hides behind a build tag that no tier runs.",
	OnByDefault: true,
	checker:     hiddenTag{},
}

type hiddenTag struct {
	KnownTags []string `yaml:"known_tags"`
}

func (hiddenTag) keyDocs() map[string]string {
	return map[string]string{
		"known_tags": "Tags that something other than plextest runs.",
	}
}

func (r hiddenTag) Validate(c *config.Config, key string, _ *config.Rule) error {
	return c.ValidateTags(key+".known_tags", r.KnownTags)
}

func (r hiddenTag) run(p *pass) {
	layouts, err := p.layoutsOfProfiles()
	if err != nil {
		p.err = err
		return
	}
	runs := func(file *source.File, build source.Constraint) bool {
		return slices.ContainsFunc(layouts, func(l *source.Layout) bool { return r.someTierRuns(l, file, build) })
	}
	inUse := slices.Concat(p.IntegrationTags, p.UnitTags, r.KnownTags)
	// The advice for one tag must not conflict with the advice for the others.
	var hidden []string
	for _, file := range source.Where(p.files, (*source.File).IsGoTest) {
		if header, _ := file.Header(); !header.Build.Ignored() && !runs(file, header.Build) {
			hidden = append(hidden, missingTag(header.Build, inUse))
		}
	}
	slices.Sort(hidden)
	hidden = slices.DeleteFunc(slices.Compact(hidden), func(tag string) bool { return tag == "" })
	cures := map[string]string{"": "no tier's tags satisfy it, so correct the constraint"}
	for _, tag := range hidden {
		cures[tag] = cureForTag(p, tag, inUse, hidden)
	}
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		if !file.IsGoTest() || runs(file, header.Build) {
			return
		}
		cure := cures[missingTag(header.Build, inUse)]
		switch {
		case p.InE2EDir(file.Dir()):
			cure = "e2e.packages takes its folder, so give e2e.tags the tags that it needs, " +
				"or add them to this rule's known_tags"
		case header.Build.Allows(p.IntegrationTags, r.KnownTags):
			cure = "add its folder to integration.packages, or move it into one that is listed"
		case header.Build.Allows(p.UnitTags, r.KnownTags):
			cure = "integration.packages takes its folder from the unit tier, so move the file or change its tags"
		case len(p.config.E2E.Packages) > 0 && header.Build.Allows(p.E2ETags, nil):
			cure = "add its folder to e2e.packages, or move it into one that is listed"
		}
		p.report(file, header.BuildLine, fmt.Sprintf("no tier runs the tests behind %q", header.Build), cure)
	})
}

// layoutsOfProfiles returns the layout of each of configsOfProfiles.
func (r *repository) layoutsOfProfiles() ([]*source.Layout, error) {
	configs, err := r.configsOfProfiles()
	if err != nil {
		return nil, err
	}
	layouts := []*source.Layout{r.Layout}
	for _, c := range configs[1:] {
		layout, err := source.NewLayout(c)
		if err != nil {
			return nil, err
		}
		layouts = append(layouts, layout)
	}
	return layouts, nil
}

func (r hiddenTag) someTierRuns(l *source.Layout, file *source.File, build source.Constraint) bool {
	dir := file.Dir()
	if l.InE2EDir(dir) {
		return build.Allows(l.E2ETags, r.KnownTags)
	}
	unit := build.Allows(l.UnitTags, r.KnownTags)
	integration := build.Allows(l.IntegrationTags, r.KnownTags)
	if unit && !l.OwnedByOtherTier(dir) {
		return true
	}
	if integration && l.OpenToIntegrationTier(dir) {
		return true
	}
	// Another tool runs a known tag, and it is not limited to the tiers' directories.
	needsKnownTag := !build.Allows(l.UnitTags, nil) && !build.Allows(l.IntegrationTags, nil)
	return (unit || integration) && needsKnownTag
}

// missingTag returns the first tag that a constraint could use and that nothing sets.
func missingTag(build source.Constraint, inUse []string) string {
	for _, tag := range build.Tags() {
		if !source.ToolchainTag(tag) && !slices.Contains(inUse, tag) && build.Allows([]string{tag}, build.Tags()) {
			return tag
		}
	}
	return ""
}

func cureForTag(p *pass, tag string, inUse, hidden []string) string {
	// Short tags resemble one another by chance.
	if meant, near := spelling.Nearest(tag, slices.Concat(inUse, source.PlatformTags())); near && len(tag) > 4 {
		return fmt.Sprintf("write %s if that is what %s means, or else add it to this rule's known_tags", meant, tag)
	}
	switch other := p.clashingTag(tag, hidden); other {
	case "":
		return fmt.Sprintf("add %s to integration.tags, or to this rule's known_tags if something else runs it", tag)
	case tag:
		return fmt.Sprintf("with %s set, two files of one package declare the same name, "+
			"so correct their constraints first", tag)
	default:
		return fmt.Sprintf("%s cannot be set together with %s, so run it from a profile of its own, "+
			"or add it to this rule's known_tags", tag, other)
	}
}
