// Package inputs works out what a passing test run depended on besides its code,
// and whether all of that is still the same.
package inputs

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

// Kind says what was observed.
type Kind string

const (
	variable    Kind = "variable"
	environment Kind = "environment"
	opened      Kind = "open"
	examined    Kind = "stat"
	tree        Kind = "tree"   // a path and all below it
	data        Kind = "data"   // the same, but for Go source
	nearby      Kind = "nearby" // the files but Go source in a folder, and in those above it
	links       Kind = "links"  // the symbolic links below a path
)

func (k Kind) coversMany() bool { return k == tree || k == data || k == nearby || k == links }

// Input is one observation. Values are only ever stored as digests.
type Input struct {
	Kind Kind `json:"kind"`
	// Name is relative to the root for a path that moves with the checkout.
	Name   string `json:"name,omitempty"`
	Digest string `json:"digest"`
}

// Checker digests inputs as one run sees them.
type Checker struct {
	Files *snapshot.Snapshot
	// IgnoredVariables are patterns for the names that do not count as part of the whole environment.
	IgnoredVariables []string

	digests sync.Map
}

// Changed returns the first input that is not as it was recorded, or nil.
func (c *Checker) Changed(ctx context.Context, recorded []Input, env environ.Env) *Input {
	for i, input := range recorded {
		if c.digest(ctx, input, env) != input.Digest {
			return &recorded[i]
		}
	}
	return nil
}

func (c *Checker) digest(ctx context.Context, input Input, env environ.Env) string {
	switch input.Kind {
	case variable:
		value, set := lookUp(env, input.Name)
		return digest.Of(fmt.Sprint(set), c.Portable(value)).String()
	case environment:
		// Packages differ in little but their folder, which does not count.
		input.Name = strings.Join(slices.DeleteFunc(slices.Clone(env), func(pair string) bool { return strings.HasPrefix(pair, "PWD=") }), "\x00")
	}
	compute, _ := c.digests.LoadOrStore(Input{Kind: input.Kind, Name: input.Name}, sync.OnceValue(func() string {
		if !input.Kind.coversMany() && input.Kind != environment {
			return c.pathDigest(c.absolute(input.Name), input.Kind).String()
		}
		return sum(c.Parts(ctx, input, env))
	}))
	return compute.(func() string)()
}

func sum(parts map[string]digest.Digest) string {
	var all digest.Digest
	for name, part := range parts {
		all.Add(part.With(name))
	}
	return all.String()
}

// Parts returns the digest of each variable or file that a wide input covers, by name.
func (c *Checker) Parts(ctx context.Context, input Input, env environ.Env) map[string]digest.Digest {
	parts := map[string]digest.Digest{}
	switch input.Kind {
	case environment:
		for _, pair := range env {
			if name, value, _ := strings.Cut(pair, "="); !c.ignores(name) {
				parts["the variable "+name] = digest.Of(c.Portable(value))
			}
		}
	case tree, data, nearby, links:
		for _, path := range c.filesOf(ctx, input) {
			parts[repo.Rel(c.Files.Root, path)] = c.pathDigest(path, examined)
		}
	}
	return parts
}

// Portable returns a text without the place of the checkout.
func (c *Checker) Portable(text string) string {
	return strings.ReplaceAll(text, c.Files.Root, "$ROOT")
}

func (c *Checker) absolute(name string) string { return repo.Abs(c.Files.Root, name) }

func (c *Checker) filesOf(ctx context.Context, input Input) (files []string) {
	path := c.absolute(input.Name)
	switch input.Kind {
	case tree:
		return append(slices.Clip(c.Files.Below(ctx, path)), path)
	case links:
		return c.Files.LinksBelow(ctx, path)
	case data:
		return slices.DeleteFunc(slices.Clone(c.Files.Below(ctx, path)), func(file string) bool { return filepath.Ext(file) == ".go" })
	}
	for dir := path; repo.Contains(c.Files.Root, dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		for _, name := range c.Files.Names(dir) {
			if file := filepath.Join(dir, name); filepath.Ext(name) != ".go" && !c.Files.File(file).Mode.IsDir() && !c.Files.IsOutput(file) {
				files = append(files, file)
			}
		}
	}
	return files
}

// pathDigest leaves out times, and the permissions of others, so that another checkout matches.
func (c *Checker) pathDigest(path string, kind Kind) digest.Digest {
	file := c.Files.File(path)
	d := file.Digest.With(c.Portable(file.Link), (file.Mode & 0o700).String())
	if kind != examined && file.Mode.IsDir() {
		for _, name := range c.Files.Names(path) {
			if member := filepath.Join(path, name); !c.Files.IsOutput(member) {
				d = d.With(name, listedAs(member))
			}
		}
	}
	return d
}

// listedAs is what reading a folder tells of one of its entries.
func listedAs(path string) string {
	info, err := os.Lstat(path)
	switch {
	case err != nil:
		return ""
	case info.Mode().IsRegular():
		return fmt.Sprint(info.Mode()&0o700, info.Size())
	}
	return info.Mode().Type().String()
}

func (i Input) String() string {
	switch i.Kind {
	case variable:
		return "the variable " + i.Name
	case environment:
		return "the environment"
	}
	return i.Name
}
