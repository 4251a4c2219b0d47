package scaffold

import (
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/repo/source"
)

func (d *draft) integration(tests goTests) {
	if len(tests.integrationDirs) == 0 && len(tests.tagged) == 0 && !tests.splitByShort {
		d.section("# No integration tests were found. Start each one's file with //go:build %s.",
			d.defaults.Integration.Tags[0])
		d.offerShortSplit(tests, "")
		if files := d.composeFiles(); len(files) > 0 {
			d.line("# If tests need the services in this file, any tier can start them:")
			d.line("# unit: {compose: {file: %s}}", quote(files[0].Path))
		}
		return
	}
	d.section("integration:")
	if len(tests.tagged) > 0 {
		d.line("  # Found in %s.", english.Plural(len(tests.tagged), "test file", ""))
		d.line("  tags: %s", list(tests.integrationTags))
	}
	if len(tests.integrationDirs) > 0 {
		d.line("  # The tests in these folders have no tag. With this list, the tier runs no other packages.")
		d.block("packages", packagePatterns(tests.integrationDirs, dirsOf(tests.tagged)))
	}
	if tests.splitByShort {
		d.line("  # These run twice: with -short in the unit tier, and whole here.")
		d.block("packages", packagePatterns(nil, slices.Concat(tests.shortPackages, dirsOf(tests.tagged))))
		d.line("  also_unit: true")
	} else {
		d.offerShortSplit(tests, "  ")
	}
	inTier := func(use source.Use) bool {
		return within(use.Dir, tests.integrationDirs) || slices.Contains(dirsOf(tests.tagged), use.Dir) ||
			(tests.splitByShort && slices.Contains(tests.shortPackages, use.Dir))
	}
	if slices.ContainsFunc(d.uses(tests.integrationTags, source.EnvtestImports.UsedBy), inTier) {
		d.offerEnvtest()
	}
	composed := d.compose(tests)
	connections := d.connections(tests.integrationTags, inTier)
	withDocker := d.dockerDirs(tests.integrationTags, inTier)
	if len(withDocker) > 0 {
		d.line("  # Tests in %s start containers, so they need a Docker engine.", abbreviate(withDocker))
	}
	switch {
	case len(connections) > 0 && !composed:
		d.offerServices(connections)
	case len(withDocker) > 0 || composed:
		d.offerCache(nil)
	}
}

func (d *draft) offerShortSplit(tests goTests, indent string) {
	if len(tests.shortPackages) > 0 {
		packages := abbreviate(tests.shortPackages)
		d.line("%s# Tests in %s ask for testing.Short. To split the tiers by it,", indent, packages)
		d.line("%s# set unit.flags to [-short], list them in integration.packages, "+
			"and set integration.also_unit.", indent)
	}
}
