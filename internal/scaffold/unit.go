package scaffold

import (
	"regexp"
	"slices"

	"github.com/plextest/plextest/internal/repo/source"
)

var measuringName = regexp.MustCompile(`^(perf|performance|load|stress|soak|scale|conformance)$`)

func (d *draft) unit(tests goTests) {
	loose := d.dirsOfSingleFilePrograms()
	inUnitTier := func(use source.Use) bool { return tests.inUnitTier(use.Dir) }
	envtest := slices.ContainsFunc(d.uses(nil, source.EnvtestImports.UsedBy), inUnitTier)
	unitTests := source.Where(d.files, func(file *source.File) bool {
		return file.IsGoTest() && source.InTestDir(file.Dir()) &&
			tests.inUnitTier(file.Dir()) && source.BuiltWith(nil)(file)
	})
	measuring := d.testDirs(unitTests, measuringName)
	if len(measuring) > 0 {
		d.line("# If the tests in %s belong to a job of their own, add them to unit.exclude.", abbreviate(measuring))
	}
	onlyInUnitTier := func(use source.Use) bool {
		return inUnitTier(use) && (!tests.splitByShort || !slices.Contains(tests.shortPackages, use.Dir))
	}
	if withDocker := d.dockerDirs(nil, onlyInUnitTier); len(withDocker) > 0 {
		d.line("# Tests in %s start containers, so the unit tier needs a Docker engine.", abbreviate(withDocker))
	}
	// An untagged helper often serves a package's tagged tests alone.
	connections := d.connections(nil, func(use source.Use) bool {
		return onlyInUnitTier(use) && !slices.Contains(dirsOf(tests.tagged), use.Dir)
	})
	if len(loose) == 0 && !tests.splitByShort && !envtest && len(connections) == 0 {
		return
	}
	d.line("unit:")
	if len(loose) > 0 {
		d.line("  # Each file there is a program for go run, so together they are no package.")
		d.line("  exclude: %s", list(packagePatterns(nil, loose)))
	}
	if tests.splitByShort {
		d.line("  # The tests that -short skips run in the integration tier.")
		d.line("  flags: [-short]")
	}
	if envtest {
		d.offerEnvtest()
	}
	d.offerServices(connections)
}

func (d *draft) offerEnvtest() {
	d.line("  # These tests start envtest. To fetch its programs for them:")
	d.line(`  # setup: ['echo "KUBEBUILDER_ASSETS=$(setup-envtest use -p path)" >>"$PLEXTEST_ENV_FILE"']`)
}

// dirsOfSingleFilePrograms returns the directories in which go build would find main redeclared.
func (d *draft) dirsOfSingleFilePrograms() []string {
	var dirs []string
	mains := map[string]int{}
	for _, file := range source.Where(d.files, (*source.File).IsGo) {
		header, _ := file.Header()
		plainMain := header.Name.Name == "main" && header.BuildLine == 0 && file.Platform() == ""
		if !plainMain || file.IsGoTest() || file.Dir() == "." {
			continue
		}
		if whole, _ := file.Go(); slices.Contains(whole.Declares(), "main") {
			mains[file.Dir()]++
			if mains[file.Dir()] == 2 {
				dirs = append(dirs, file.Dir())
			}
		}
	}
	// Excluding a directory also excludes its subdirectories, which must not hide a test.
	return slices.DeleteFunc(dirs, func(dir string) bool {
		return slices.ContainsFunc(d.files, func(file *source.File) bool { return file.Under(dir) && file.IsGoTest() })
	})
}
