package check

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/distribution/reference"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

// Gates read all YAML under e2e.dir and e2e.suites by default, and apply to init and ephemeral containers too.
// They skip a container that a test only asserts on, and in a patch they check only the command. The rule
// follows envFrom to a ConfigMap or Secret in the same directory.
var containersRule = Rule{
	Name:    "containers",
	Doc:     "The containers in E2E manifests pass every gate.",
	checker: containers{},
}

type containers struct {
	Gates []gate `yaml:"gates"`
}

func (containers) keyDocs() map[string]string {
	return map[string]string{
		"gates": "Each chooses containers by image or sets, and asks for command, also_sets or mounts. " +
			"It also takes name, paths, exclude and exempt_skipped.",
	}
}

// gate selects containers by Image and Sets, and requires Command, AlsoSets and Mounts of them.
type gate struct {
	// Name labels this gate's findings.
	Name         string `yaml:"name"`
	config.Scope `yaml:",inline"`
	// ExemptSkipped leaves out Chainsaw tests that have skip: true, and the files that only they use.
	ExemptSkipped bool `yaml:"exempt_skipped"`

	// Image selects the containers that run it. Without a tag, it matches every tag.
	Image string `yaml:"image"`
	// Sets selects the containers that set this variable.
	Sets string `yaml:"sets"`

	// Command requires no command, or one that starts with these words. An empty list requires none.
	Command []string `yaml:"command"`
	// AlsoSets requires these variables.
	AlsoSets []string `yaml:"also_sets"`
	// Mounts requires a volume at each of these paths.
	Mounts []string `yaml:"mounts"`
}

func (r containers) Validate(c *config.Config, key string, rule *config.Rule) (err error) {
	if rule.Enabled && len(r.Gates) == 0 {
		return c.Invalid(key+".gates", "the rule needs a gate, such as {image: app:e2e, command: [/app]}")
	}
	for i, gate := range r.Gates {
		err = cmp.Or(err, gate.validate(c, fmt.Sprint(key, ".gates.", i)))
	}
	return err
}

func (g gate) validate(c *config.Config, key string) error {
	if g.Image == "" && g.Sets == "" {
		return c.Invalid(key, "the gate chooses no container; give it image or sets")
	}
	if g.Command == nil && len(g.AlsoSets) == 0 && len(g.Mounts) == 0 {
		return c.Invalid(key, "the gate asks for nothing; give it command, also_sets or mounts")
	}
	if _, err := reference.ParseNormalizedNamed(g.Image); g.Image != "" && err != nil {
		return c.Invalid(key+".image", "%q is not an image's name; write NAME for every tag, or NAME:TAG", g.Image)
	}
	for i, mount := range g.Mounts {
		if !path.IsAbs(mount) {
			return c.Invalid(fmt.Sprint(key, ".mounts.", i), "%q is not a path in a container; begin it with /", mount)
		}
	}
	return c.ValidateScope(key, g.Scope)
}

func (r containers) run(p *pass) {
	e2eDirs := p.e2eDirs()
	reads := func(gate gate, file *source.File) bool {
		hasPaths := len(gate.Paths) > 0 || len(p.scope.Paths) > 0
		return gate.Covers(file.Path) && (hasPaths || slices.ContainsFunc(e2eDirs, file.Under))
	}
	for i, gate := range r.Gates {
		p.requireMatches(fmt.Sprintf("%s.%d.paths", p.key("gates"), i), gate.Paths)
	}
	suites := newSuiteIndex(p.repository)
	someGateReads := func(file *source.File) bool {
		return file.Language() == source.YAML &&
			slices.ContainsFunc(r.Gates, func(gate gate) bool { return reads(gate, file) })
	}
	p.each(someGateReads, func(file *source.File) {
		for _, found := range suites.containersIn(file, p.documents(file)) {
			for _, gate := range r.Gates {
				if reads(gate, file) && (!gate.ExemptSkipped || !found.skipped) {
					applyGate(p, gate, file, found)
				}
			}
		}
	})
}

func applyGate(p *pass, gate gate, file *source.File, c container) {
	subject := "the container"
	line := c.node.Line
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
		line = c.variables[gate.Sets]
		if line == 0 {
			return
		}
		because = append(because, "sets "+gate.Sets)
	}
	subject += " " + strings.Join(because, " and ")

	if command := c.command(); !gate.allowsCommand(command) {
		cure := "remove command"
		if len(gate.Command) > 0 {
			cure += ", or begin it with " + strings.Join(gate.Command, " ")
		}
		p.report(file, c.commandLine(), fmt.Sprintf("%s, but its command begins with %q", subject, command[0]), cure)
	}
	if c.partial {
		return
	}
	isSet := func(name string) bool { return c.variables[name] != 0 }
	if missing := slices.DeleteFunc(slices.Clone(gate.AlsoSets), isSet); len(missing) > 0 {
		problem := fmt.Sprintf("%s, but does not set %s", subject, strings.Join(missing, ", "))
		p.report(file, line, problem, "add each to this container's env")
	}
	for _, mount := range gate.Mounts {
		if !slices.Contains(c.mounts(), path.Clean(mount)) {
			problem := fmt.Sprintf("%s, but mounts nothing at %s", subject, mount)
			p.report(file, line, problem, "add it to this container's volumeMounts")
		}
	}
}

// allowsCommand accepts any command if Command is nil, and only an absent one if Command is empty.
func (g gate) allowsCommand(command []string) bool {
	if g.Command == nil || len(command) == 0 {
		return true
	}
	prefix := command[:min(len(command), len(g.Command))]
	return len(g.Command) > 0 && slices.Equal(prefix, g.Command)
}

// runsImage reports whether c runs the wanted image. A name with no tag matches every tag.
func runsImage(c container, wanted string) bool {
	want, _ := parseImage(wanted)
	got, ok := parseImage(source.Scalar(c.node, "image"))
	if got.tag == "" && got.digest == "" {
		got.tag = "latest"
	}
	sameTag := want.tag == "" || got.tag == want.tag
	sameDigest := want.digest == "" || got.digest == want.digest
	return ok && got.name == want.name && sameTag && sameDigest
}
