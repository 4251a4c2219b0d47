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
	// integrationFolders hold untagged tests, and e2eFolders tests with or without a tag.
	integrationFolders, e2eFolders []string
	// shortPackages lie in neither, and have tests that ask for testing.Short.
	shortPackages []string
	// splitByShort is set when -short is known to tell the unit tier from the integration tier.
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
	tests.e2eFolders = d.testFolders(all, e2eName)
	tests.buildTags = d.classifyTags(tests.e2eFolders)
	untagged := source.Where(all, func(file *source.File) bool {
		return source.BuiltWith(nil)(file) && !slices.ContainsFunc(tests.e2eFolders, file.Under)
	})
	tests.integrationFolders = d.testFolders(untagged, integrationName)
	for _, file := range untagged {
		if text, _ := file.Text(); strings.Contains(text, "testing.Short()") && !slices.ContainsFunc(tests.integrationFolders, file.Under) {
			tests.shortPackages = append(tests.shortPackages, file.Dir())
		}
	}
	slices.Sort(tests.shortPackages)
	tests.shortPackages = slices.Compact(tests.shortPackages)
	// also_unit would bring the untagged folders back into the unit tier.
	tests.splitByShort = len(tests.shortPackages) > 0 && len(tests.integrationFolders) == 0 && (d.buildFilesMatch(shortFlag) ||
		slices.ContainsFunc(d.uses(nil, startsServers), func(use source.Use) bool { return slices.Contains(tests.shortPackages, use.Dir) }))
	return tests
}

// inUnitTier reports whether the drafted config leaves a folder's untagged tests to the unit tier.
func (t goTests) inUnitTier(dir string) bool {
	return !within(dir, t.integrationFolders) && !within(dir, t.e2eFolders)
}

func within(dir string, folders []string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(dir+"/", folder+"/") })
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
		if language := file.Language(); language != source.Make && language != source.Shell && (language != source.YAML || !workflow) {
			return false
		}
		text, _ := file.Text()
		return pattern.MatchString(text)
	})
}

// testFolders returns the highest folders with such a name above the tests. It passes
// over a product's own package that happens to have the name.
func (d *draft) testFolders(tests []*source.File, name *regexp.Regexp) []string {
	var folders []string
	seen := map[string]bool{}
	for _, file := range tests {
		dir := ""
		for part := range strings.SplitSeq(file.Dir(), "/") {
			if dir = path.Join(dir, part); seen[dir] || !name.MatchString(part) || within(dir, folders) {
				continue
			}
			if seen[dir] = true; d.existsForTests(dir) {
				folders = append(folders, dir)
			}
		}
	}
	return folders
}

func (d *draft) existsForTests(dir string) bool {
	if source.InTestFolder(dir) {
		return true
	}
	inside := source.Imports{d.layout.ImportPath(dir) + "/..."}
	below := source.Where(d.files, func(file *source.File) bool { return file.Under(dir) && file.IsGo() })
	isProduct := func(file *source.File) bool { return file.IsGo() && !file.ServesTests() && file.Name() != "doc.go" }
	if slices.ContainsFunc(d.files, func(file *source.File) bool { return !file.Under(dir) && inside.UsedBy(file) && isProduct(file) }) {
		return false
	}
	// Helpers may lie anywhere below it, so one package of tests alone is enough.
	return slices.ContainsFunc(below, func(file *source.File) bool {
		return startsServers(file) || file.IsGoTest() &&
			!slices.ContainsFunc(below, func(other *source.File) bool { return other.Dir() == file.Dir() && isProduct(other) })
	})
}

// untaggedFixtures returns the files that the integration-tag rule would report for their imports.
func (d *draft) untaggedFixtures(tests goTests) []string {
	var names []string
	for _, file := range source.Where(d.files, slices.Concat(source.ContainerImports, source.EnvtestImports).UsedBy) {
		if source.BuiltWith(nil)(file) && tests.inUnitTier(file.Dir()) && (!tests.splitByShort || !slices.Contains(tests.shortPackages, file.Dir())) {
			names = append(names, file.Path)
		}
	}
	return names
}

// packagePatterns names whole trees, and then the single packages that those leave out.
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
