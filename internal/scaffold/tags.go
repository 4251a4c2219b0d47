package scaffold

import (
	"maps"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/spelling"
)

// buildTags classifies the tags that test files need.
type buildTags struct {
	// integrationTags and e2eTags go into those tiers' settings; otherTags get a profile each.
	integrationTags, e2eTags, otherTags []string
	filesByTag                          map[string][]*source.File
	// tagged are the test files that need one of integrationTags.
	tagged       []*source.File
	belowHeaders bool
}

func (d *draft) classifyTags(e2eDirs []string) buildTags {
	tags := buildTags{filesByTag: map[string][]*source.File{}}
	inE2E := func(file *source.File) bool { return slices.ContainsFunc(e2eDirs, file.Under) }
	tests := source.Where(d.files, (*source.File).IsGoTest)
	for _, file := range tests {
		header, _ := file.Header()
		if header.Build.Allows(nil, nil) || header.Build.Ignored() {
			continue
		}
		for _, tag := range header.Build.Tags() {
			if !source.ToolchainTag(tag) && header.Build.Allows([]string{tag}, header.Build.Tags()) {
				tags.filesByTag[tag] = append(tags.filesByTag[tag], file)
			}
		}
	}
	usual := d.defaults.Integration.Tags[0]
	// The usual tag comes first, so that it wins any clash.
	names := slices.Sorted(maps.Keys(tags.filesByTag))
	if i := slices.Index(names, usual); i > 0 {
		names = slices.Insert(slices.Delete(names, i, i+1), 0, usual)
	}
	for _, tag := range names {
		files := tags.filesByTag[tag]
		namedForTier := e2eName.MatchString(tag) || integrationName.MatchString(tag)
		if slices.ContainsFunc(files, inE2E) && namedForTier && !source.TagsClash(d.files, tags.e2eTags, tag) {
			tags.e2eTags = append(tags.e2eTags, tag)
			files = slices.DeleteFunc(slices.Clone(files), inE2E)
			if len(files) == 0 {
				continue
			}
		}
		_, misspelt := spelling.Nearest(tag, append(source.PlatformTags(), usual))
		named := integrationName.MatchString(tag)
		forIntegration := named || (tags.filesByTag[usual] == nil && d.bringsServers(tag, files))
		switch {
		case misspelt && len(tag) > 4 && !named:
		// A misspelt tag is left for plextest check to report.
		case forIntegration && !source.TagsClash(d.files, tags.integrationTags, tag):
			tags.integrationTags = append(tags.integrationTags, tag)
		default:
			// Tests tagged acceptance or live may reach real services, so they do not run by default.
			tags.otherTags = append(tags.otherTags, tag)
		}
	}
	tags.tagged = source.Where(tests, func(file *source.File) bool {
		return !source.BuiltWith(nil)(file) && source.BuiltWith(tags.integrationTags)(file) && !inE2E(file)
	})
	isIntegrationTag := func(tag string) bool { return tag == usual || slices.Contains(tags.integrationTags, tag) }
	tags.belowHeaders = slices.ContainsFunc(source.Where(d.files, (*source.File).IsGo), func(file *source.File) bool {
		header, _ := file.Header()
		return header.BuildLine > 1 && slices.ContainsFunc(header.Build.Tags(), isIntegrationTag)
	})
	return tags
}

// bringsServers reports whether the tagged files start servers, themselves or through a helper.
func (d *draft) bringsServers(tag string, tagged []*source.File) bool {
	return len(d.layout.Uses(d.files, func(file *source.File) bool {
		return slices.Contains(tagged, file) || (!file.IsGoTest() && source.BuiltWith([]string{tag})(file))
	}, startsServers)) > 0
}

// profiles writes a profile for each remaining tag, which sets the tag in the tiers that its tests belong to.
func (d *draft) profiles(tests goTests) {
	if len(tests.otherTags) == 0 {
		return
	}
	d.section("# Tests behind these tags may reach real services, so they run only with --profile NAME.")
	d.line("profiles:")
	splitByTags := len(tests.integrationTags) > 0 && len(tests.integrationDirs) == 0 && !tests.splitByShort
	for _, tag := range tests.otherTags {
		overlays := map[string]string{}
		for _, file := range tests.filesByTag[tag] {
			switch flags := []string{"-tags=" + tag}; {
			case within(file.Dir(), tests.e2eDirs):
				overlays["e2e"] = "e2e: {flags: " + list(flags) + "}"
			case splitByTags && source.TagsClash(d.files, tests.integrationTags, tag):
				// It is an alternative to the tier's own tags.
				overlays["integration"] = "integration: {tags: " + list([]string{tag}) + "}"
			case within(file.Dir(), tests.integrationDirs) || !source.BuiltWith([]string{tag})(file):
				overlays["integration"] = "integration: {flags: " + list(flags) + "}"
			default:
				overlays["unit"] = "unit: {flags: " + list(flags) + "}"
			}
		}
		d.line("  %s: {%s}", quote(tag), strings.Join(slices.Sorted(maps.Values(overlays)), ", "))
	}
}
