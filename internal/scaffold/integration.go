package scaffold

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/spelling"
)

// buildTags sorts the tags that test files need.
type buildTags struct {
	// integration are the tier's; others are left to whatever runs them now.
	integration, others []string
	tagged              []*source.File
	belowHeaders        bool
}

var integrationName = regexp.MustCompile(`^(integ|integration([-_]?tests?)?|it_?tests?)$`)

func classifyTags(files []*source.File, usual string) buildTags {
	var tags buildTags
	tests := source.Where(files, (*source.File).IsGoTest)
	filesByTag := map[string][]*source.File{}
	for _, file := range tests {
		header, _ := file.Header()
		if header.Build.Allows(nil, nil) || header.Build.Ignored() {
			continue
		}
		for _, tag := range header.Build.Tags() {
			if !source.ToolchainTag(tag) && header.Build.Allows([]string{tag}, header.Build.Tags()) {
				filesByTag[tag] = append(filesByTag[tag], file)
			}
		}
	}
	startsServers := slices.Concat(source.ContainerImports, source.EnvtestImports).UsedBy
	for _, tag := range slices.Sorted(maps.Keys(filesByTag)) {
		switch _, misspelt := spelling.Nearest(tag, append(source.PlatformTags(), usual)); {
		case integrationName.MatchString(tag):
			tags.integration = append(tags.integration, tag)
		case misspelt && len(tag) > 4:
			// A misspelt tag is left for plextest check to report.
		case filesByTag[usual] == nil && slices.ContainsFunc(filesByTag[tag], startsServers):
			tags.integration = append(tags.integration, tag)
		default:
			// Tests under acceptance or live may reach real services, so they are not run unasked.
			tags.others = append(tags.others, tag)
		}
	}
	tags.tagged = source.Where(tests, func(file *source.File) bool {
		header, _ := file.Header()
		return !header.Build.Allows(nil, nil) && header.Build.Allows(tags.integration, nil)
	})
	tags.belowHeaders = len(tags.tagged) > 0 && !slices.ContainsFunc(tags.tagged, func(file *source.File) bool {
		header, _ := file.Header()
		return header.BuildLine == 1
	})
	return tags
}

func (d *draft) integration(tags buildTags) {
	folders := d.untaggedIntegrationFolders()
	if len(folders) == 0 && len(tags.tagged) == 0 {
		d.section("# No integration tests were found. Start each one's file with //go:build %s.", d.defaults.Integration.Tags[0])
		return
	}
	d.section("integration:")
	if len(tags.tagged) > 0 {
		d.line("  # Found in %s.", english.Plural(len(tags.tagged), "test file", ""))
		d.line("  tags: %s", list(tags.integration))
	}
	if len(folders) > 0 {
		d.line("  # The tests in %s have no tag. With this list, the tier runs no other packages.", abbreviate(folders))
		var patterns []string
		for _, folder := range folders {
			patterns = append(patterns, "./"+folder+"/...")
		}
		for _, file := range tags.tagged {
			if pattern := strings.TrimSuffix("./"+file.Dir(), "/."); !slices.ContainsFunc(folders, file.Under) && !slices.Contains(patterns, pattern) {
				patterns = append(patterns, pattern)
			}
		}
		d.line("  packages: %s", list(patterns))
	}
}

// untaggedIntegrationFolders goes by name, but passes over a product's own
// package that happens to be called integration.
func (d *draft) untaggedIntegrationFolders() []string {
	var folders []string
	for _, file := range source.Where(d.files, (*source.File).IsGoTest) {
		if header, _ := file.Header(); !header.Build.Allows(nil, nil) || slices.ContainsFunc(folders, file.Under) {
			continue
		}
		for dir := file.Dir(); dir != "."; dir = path.Dir(dir) {
			if integrationName.MatchString(path.Base(dir)) && d.holdsOnlyTests(dir) {
				folders = append(folders, dir)
				break
			}
		}
	}
	return folders
}

func (d *draft) holdsOnlyTests(dir string) bool {
	below := source.Where(d.files, func(file *source.File) bool { return file.Under(dir) && file.IsGo() })
	if slices.ContainsFunc(below, source.ContainerImports.UsedBy) {
		return true
	}
	direct := source.Where(below, func(file *source.File) bool { return file.Dir() == dir && file.Name() != "doc.go" })
	if len(direct) == 0 {
		direct = below
	}
	return !slices.ContainsFunc(direct, func(file *source.File) bool { return !file.IsGoTest() })
}
