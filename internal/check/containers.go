package check

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

// containers holds the containers in E2E manifests to the configured gates.
func containers(p *pass) {
	gates := p.config.Check.Rules.Containers.Gates
	var tierFolders []string
	for _, dir := range append([]string{p.config.E2E.Dir}, p.config.E2E.Suites...) {
		tierFolders = append(tierFolders, p.relative(dir))
	}
	reads := func(gate config.Gate, file *source.File) bool {
		return gate.Covers(file.Path) && (len(gate.Paths)+len(p.scope.Paths) > 0 || slices.ContainsFunc(tierFolders, file.Under))
	}
	for i, gate := range gates {
		p.requireMatches(fmt.Sprintf("%s.%d.paths", p.key("gates"), i), gate.Paths)
	}
	suites := newSuiteIndex(p.repository)
	p.each(func(file *source.File) bool {
		return file.Language() == source.YAML && slices.ContainsFunc(gates, func(gate config.Gate) bool { return reads(gate, file) })
	}, func(file *source.File) {
		for _, found := range suites.containersIn(file, p.documents(file)) {
			for _, gate := range gates {
				if reads(gate, file) && (!gate.ExemptSkipped || !found.skipped) {
					applyGate(p, gate, file, found)
				}
			}
		}
	})
}

func applyGate(p *pass, gate config.Gate, file *source.File, c container) {
	subject, line := "the container", c.node.Line
	if name := source.Scalar(c.node, "name"); name != "" {
		subject = "container " + name
	}
	if gate.Name != "" {
		subject = gate.Name + ": " + subject
	}
	var because []string
	if gate.Image != "" {
		if !runsImage(c, gate.Image) {
			return
		}
		because = append(because, "runs "+gate.Image)
	}
	if gate.Sets != "" {
		if line = c.variables[gate.Sets]; line == 0 {
			return
		}
		because = append(because, "sets "+gate.Sets)
	}
	subject += " " + strings.Join(because, " and ")

	if command := c.command(); gate.Command != nil && len(command) > 0 &&
		(len(gate.Command) == 0 || !slices.Equal(command[:min(len(command), len(gate.Command))], gate.Command)) {
		cure := "remove command"
		if len(gate.Command) > 0 {
			cure += ", or begin it with " + strings.Join(gate.Command, " ")
		}
		p.report(file, c.commandLine(), fmt.Sprintf("%s, but its command begins with %q", subject, command[0]), cure)
	}
	if c.partial {
		return
	}
	if missing := slices.DeleteFunc(slices.Clone(gate.AlsoSets), func(name string) bool { return c.variables[name] != 0 }); len(missing) > 0 {
		p.report(file, line, fmt.Sprintf("%s, but does not set %s", subject, strings.Join(missing, ", ")), "add each to this container's env")
	}
	for _, mount := range gate.Mounts {
		if !slices.Contains(c.mounts(), path.Clean(mount)) {
			p.report(file, line, fmt.Sprintf("%s, but mounts nothing at %s", subject, mount), "add it to this container's volumeMounts")
		}
	}
}

// runsImage takes a name with no tag for every tag of the image.
func runsImage(c container, wanted string) bool {
	want, _ := parseImage(wanted)
	got, ok := parseImage(source.Scalar(c.node, "image"))
	if got.tag == "" && got.digest == "" {
		got.tag = "latest"
	}
	return ok && got.name == want.name && (want.tag == "" || got.tag == want.tag) && (want.digest == "" || got.digest == want.digest)
}
