package check

import (
	"fmt"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/spelling"
)

func init() {
	register(Rule{Name: "hidden-tag", OnByDefault: true, checker: hiddenTag{},
		Doc: "No test file hides behind a build tag that no tier runs."})
}

type hiddenTag struct {
	KnownTags []string `yaml:"known_tags" doc:"Tags that something other than plextest runs."`
}

func (r hiddenTag) Validate(c *config.Config, key string, _ *config.Rule) error {
	return c.ValidateTags(key+".known_tags", r.KnownTags)
}

func (r hiddenTag) run(p *pass) {
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		if !file.IsGoTest() {
			return
		}
		given := p.InIntegrationFolder(file.Dir())
		unit, integration := header.Build.Allows(p.UnitTags, r.KnownTags), header.Build.Allows(p.IntegrationTags, r.KnownTags)
		if unit && !given || integration && (given || len(p.config.Integration.Packages) == 0) {
			return
		}
		// What runs a known tag is not bound by the tiers' folders.
		if (unit || integration) && !header.Build.Allows(p.UnitTags, nil) && !header.Build.Allows(p.IntegrationTags, nil) {
			return
		}
		cure := cureForTags(header.Build, slices.Concat(p.IntegrationTags, p.UnitTags, r.KnownTags))
		if integration {
			cure = "add its folder to integration.packages, or move it into one that is listed"
		} else if unit {
			cure = "integration.packages takes its folder from the unit tier, so move the file or change its tags"
		}
		p.report(file, header.BuildLine, fmt.Sprintf("no tier runs the tests behind %q", header.Build), cure)
	})
}

func cureForTags(build source.Constraint, inUse []string) string {
	for _, tag := range build.Tags() {
		if source.ToolchainTag(tag) || slices.Contains(inUse, tag) || !build.Allows(nil, build.Tags()) {
			continue
		}
		// Short tags are near one another by chance.
		if meant, near := spelling.Nearest(tag, slices.Concat(inUse, source.PlatformTags())); near && len(tag) > 4 {
			return fmt.Sprintf("write %s if that is what %s means, or else add it to this rule's known_tags", meant, tag)
		}
		return fmt.Sprintf("add %s to integration.tags, or to this rule's known_tags if something else runs it", tag)
	}
	return "no tier's tags satisfy it, so correct the constraint"
}
