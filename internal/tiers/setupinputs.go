package tiers

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
)

// setupInputs are all that a tier's resources are made from. The cache, --changed and --watch share them.
type setupInputs struct {
	resource.Inputs
	// declared are the paths and globs of setup_inputs. With everyFile, nothing says which files the commands read.
	declared  []string
	everyFile bool
	// env is the environment of the commands, if there are any.
	env environ.Env
	// words are those of the commands.
	words []string
}

func readSetupInputs(ctx context.Context, req Request, tier string, resources resource.Resource) (setupInputs, error) {
	settings := req.Config.ServicesOf(tier)
	own, err := resources.Inputs(ctx)
	if err != nil {
		return setupInputs{}, err
	}
	in := setupInputs{Inputs: own, declared: []string{}}
	in.everyFile = settings.SetupInputs == nil && (settings.RunsCommands() || settings.Compose.Used())
	if settings.RunsCommands() {
		in.env = req.EnvWith(settings.Env)
		in.words = wordsOf(settings.ShellCommands())
		in.Paths = append(in.Paths, mentionedFiles(ctx, req.Config.Root, in.words)...)
	}
	for _, entry := range settings.SetupInputs {
		entry = filepath.ToSlash(entry)
		pattern := path.Clean(strings.TrimSuffix(entry, "/..."))
		if missing := missingPart(req.Config, pattern); missing != "" {
			// A mistyped path would leave the real input out.
			req.Emit.Warn("%s.setup_inputs: there is no %s, so every file counts; paths are relative to the root", tier, missing)
			in.everyFile = true
			continue
		}
		imports, err := goImports(ctx, req, req.Config.Abs(pattern))
		if err != nil {
			return setupInputs{}, fmt.Errorf("cannot list the imports of %s: %w", entry, err)
		}
		in.declared = append(in.declared, pattern)
		in.Paths = append(in.Paths, imports...)
	}
	return in, nil
}

// missingPart returns the part of a pattern before any wildcard, if it does not exist.
func missingPart(c *config.Config, pattern string) string {
	fixed := pattern
	if strings.ContainsAny(pattern, wildcards) {
		fixed, _ = doublestar.SplitPattern(pattern)
	}
	if _, err := os.Lstat(c.Abs(fixed)); err != nil {
		return fixed
	}
	return ""
}

const wildcards = "*?[{"

// patternOf returns the pattern that matches just an absolute path.
func patternOf(root, absolute string) string {
	return strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]", "{", "[{]").Replace(repo.Rel(root, absolute))
}

// fingerprint returns a digest of each input, by the name that --why gives it.
func (in setupInputs) fingerprint(ctx context.Context, checker *inputs.Checker) passcache.Parts {
	root := checker.Files.Root
	parts := passcache.Parts(checker.FileDigests(ctx, in.declared))
	if in.everyFile {
		maps.Copy(parts, checker.FileDigests(ctx, nil))
	}
	for _, p := range in.Paths {
		for name, part := range checker.FileDigests(ctx, []string{patternOf(root, p.Absolute)}) {
			if p.Ignores == nil || !p.Ignores(repo.Abs(root, name)) {
				parts[name] = part
			}
		}
	}
	maps.Copy(parts, checker.VariableDigests(in.env))
	values := resource.Inputs{}
	values.Add(resource.Inputs{Values: in.Values})
	for _, probe := range in.Probes {
		values.Add(resource.Inputs{Values: probe(ctx)})
	}
	for name, value := range values.Values {
		parts[name] = digest.Of(checker.Portable(value))
	}
	return parts
}

// changedBy says how some changes affect the resources, or returns "". Documentation
// counts only where setup_inputs names it.
func (in setupInputs) changedBy(checker *inputs.Checker, changes *repo.Changes) string {
	root := checker.Files.Root
	changed := slices.Concat(changes.Files, changes.Outputs)
	if file := checker.FirstCovered(in.declared, changed); file != "" {
		return repo.Rel(root, file) + " changed, which is one of setup_inputs"
	}
	for _, file := range changes.Files {
		covers := func(p resource.Path) bool {
			// A submodule changes as a whole.
			return repo.Contains(file, p.Absolute) || (repo.Contains(p.Absolute, file) && (p.Ignores == nil || !p.Ignores(file)))
		}
		switch {
		case repo.IsDocumentation(file):
		case slices.ContainsFunc(in.Paths, covers):
			return repo.Rel(root, file) + " changed, which the set-up is made from"
		case in.everyFile:
			return repo.Rel(root, file) + " changed, and without setup_inputs the set-up can depend on any file"
		}
	}
	return ""
}

func (r Request) newChecker() *inputs.Checker {
	return inputs.NewChecker(r.Cache, r.Config.Root, r.IsOutput, r.Config.Cache.IgnoreEnv)
}
