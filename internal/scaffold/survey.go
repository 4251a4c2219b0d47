package scaffold

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

// goTests says which tier each of the repository's Go tests belongs to.
type goTests struct {
	buildTags
	// integrationDirs hold untagged tests, and e2eDirs tests with or without a tag.
	integrationDirs, e2eDirs []string
	// shortPackages are in neither, and have tests that call testing.Short.
	shortPackages []string
	// splitByShort is set when -short is known to separate the unit tier from the integration tier.
	splitByShort bool
}

var (
	integrationName = regexp.MustCompile(`^(integ|integration([-_]?tests?)?|it_?tests?)$`)
	e2eName         = regexp.MustCompile(`^(e2e|end[-_]?to[-_]?end)([-_]?tests?)?$`)
	shortFlag       = regexp.MustCompile(`(?m)^[^#\n]*\b(test|gotestsum|TEST\w*)\b.*[\s=]--?short\b`)
)

func (d *draft) surveyGoTests() goTests {
	var tests goTests
	all := source.Where(d.files, (*source.File).IsGoTest)
	tests.e2eDirs = d.testDirs(all, e2eName)
	tests.buildTags = d.classifyTags(tests.e2eDirs)
	untagged := source.Where(all, func(file *source.File) bool {
		return source.BuiltWith(nil)(file) && !slices.ContainsFunc(tests.e2eDirs, file.Under)
	})
	tests.integrationDirs = d.testDirs(untagged, integrationName)
	for _, file := range untagged {
		text, _ := file.Text()
		if strings.Contains(text, "testing.Short()") && !slices.ContainsFunc(tests.integrationDirs, file.Under) {
			tests.shortPackages = append(tests.shortPackages, file.Dir())
		}
	}
	slices.Sort(tests.shortPackages)
	tests.shortPackages = slices.Compact(tests.shortPackages)
	// also_unit would bring the untagged directories back into the unit tier.
	if len(tests.shortPackages) > 0 && len(tests.integrationDirs) == 0 {
		inShortPackage := func(use source.Use) bool { return slices.Contains(tests.shortPackages, use.Dir) }
		tests.splitByShort = d.buildFilesMatch(shortFlag) ||
			slices.ContainsFunc(d.uses(nil, startsServers), inShortPackage)
	}
	return tests
}

// inUnitTier reports whether the drafted config leaves a directory's untagged tests to the unit tier.
func (t goTests) inUnitTier(dir string) bool {
	return !within(dir, t.integrationDirs) && !within(dir, t.e2eDirs)
}

func within(dir string, parents []string) bool {
	return slices.ContainsFunc(parents, func(parent string) bool { return strings.HasPrefix(dir+"/", parent+"/") })
}

func startsServers(file *source.File) bool {
	return source.UsesDocker(file) || source.EnvtestImports.UsedBy(file)
}

func (d *draft) uses(tags []string, uses func(*source.File) bool) []source.Use {
	return d.layout.Uses(d.files, source.BuiltWith(tags), uses)
}

// buildFilesMatch searches the Makefiles, scripts and CI workflows.
func (d *draft) buildFilesMatch(pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(d.files, func(file *source.File) bool {
		workflow := strings.HasPrefix(file.Path, ".") || strings.HasPrefix(file.Name(), "Taskfile")
		language := file.Language()
		isBuildFile := language == source.Make || language == source.Shell || (language == source.YAML && workflow)
		if !isBuildFile {
			return false
		}
		text, _ := file.Text()
		return pattern.MatchString(text)
	})
}

// testDirs returns the highest directories above the tests whose names match. It skips
// a production package that happens to have such a name.
func (d *draft) testDirs(tests []*source.File, name *regexp.Regexp) []string {
	var dirs []string
	seen := map[string]bool{}
	for _, file := range tests {
		dir := ""
		for part := range strings.SplitSeq(file.Dir(), "/") {
			dir = path.Join(dir, part)
			if seen[dir] || !name.MatchString(part) || within(dir, dirs) {
				continue
			}
			seen[dir] = true
			if d.existsForTests(dir) {
				dirs = append(dirs, dir)
			}
		}
	}
	return dirs
}

func (d *draft) existsForTests(dir string) bool {
	if source.InTestDir(dir) {
		return true
	}
	inside := source.Imports{d.layout.ImportPath(dir) + "/..."}
	below := source.Where(d.files, func(file *source.File) bool { return file.Under(dir) && file.IsGo() })
	isProduct := func(file *source.File) bool { return file.IsGo() && !file.ServesTests() && file.Name() != "doc.go" }
	importsIt := func(file *source.File) bool { return !file.Under(dir) && inside.UsedBy(file) && isProduct(file) }
	if slices.ContainsFunc(d.files, importsIt) {
		return false
	}
	// Helpers may be anywhere below it, so one package that has only tests is enough.
	return slices.ContainsFunc(below, func(file *source.File) bool {
		productBeside := func(other *source.File) bool { return other.Dir() == file.Dir() && isProduct(other) }
		return startsServers(file) || (file.IsGoTest() && !slices.ContainsFunc(below, productBeside))
	})
}

// untaggedFixtures returns the files that the integration-tag rule would report for their imports.
func (d *draft) untaggedFixtures(tests goTests) []string {
	var names []string
	for _, file := range source.Where(d.files, slices.Concat(source.ContainerImports, source.EnvtestImports).UsedBy) {
		splitByShort := tests.splitByShort && slices.Contains(tests.shortPackages, file.Dir())
		if source.BuiltWith(nil)(file) && tests.inUnitTier(file.Dir()) && !splitByShort {
			names = append(names, file.Path)
		}
	}
	return names
}

// packagePatterns returns a pattern for each tree, and then one for each package outside the trees.
func packagePatterns(trees, packages []string) []string {
	var patterns []string
	for _, tree := range trees {
		patterns = append(patterns, "./"+tree+"/...")
	}
	for _, dir := range packages {
		if pattern := strings.TrimSuffix("./"+dir, "/."); !within(dir, trees) && !slices.Contains(patterns, pattern) {
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}

func dirsOf(files []*source.File) []string {
	var dirs []string
	for _, file := range files {
		dirs = append(dirs, file.Dir())
	}
	return dirs
}
