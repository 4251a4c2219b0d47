package inputs

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

// anyProgram is the name of a program input that covers every name on PATH.
const anyProgram = reach.AnyProgram

// Checker digests inputs as one run sees them. It is safe for concurrent use.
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

// Portable returns a text without the path of the checkout.
func (c *Checker) Portable(text string) string {
	return strings.ReplaceAll(text, c.Files.Root, "$ROOT")
}

// digestKey holds all that an input's digest depends on, within one run.
type digestKey struct {
	input Input
	env   string
}

func (c *Checker) digest(ctx context.Context, input Input, env environ.Env) string {
	input.Digest = ""
	key := digestKey{input: input}
	switch input.Kind {
	case variable:
		value, set := env.Lookup(input.Name)
		return digest.Of(fmt.Sprint(set), c.Portable(value)).String()
	case environment:
		// Packages differ in little but their directory, which does not count.
		isDir := func(pair string) bool { return strings.HasPrefix(pair, "PWD=") }
		key.env = strings.Join(slices.DeleteFunc(slices.Clone(env), isDir), "\x00")
	case program:
		key.env = env.Get("PATH")
	}
	compute, _ := c.digests.LoadOrStore(key, sync.OnceValue(func() string {
		if input.Kind.isOnePath() {
			return c.onePathDigest(input).String()
		}
		var sum digest.Digest
		for name, part := range c.Parts(ctx, input, env) {
			sum.Add(part.With(name))
		}
		return sum.String()
	}))
	return compute.(func() string)()
}

// Parts returns the digest of each variable, program or file that an input covers, if it can cover several.
func (c *Checker) Parts(ctx context.Context, input Input, env environ.Env) map[string]digest.Digest {
	parts := map[string]digest.Digest{}
	switch {
	case input.Kind == environment:
		ignores := c.ignorer(env)
		for _, pair := range env {
			if name, value, _ := strings.Cut(pair, "="); !ignores(name) {
				parts["the variable "+name] = digest.Of(c.Portable(value))
			}
		}
	case input.Kind == program:
		c.addPrograms(parts, input.Name, env)
	case input.Kind.coversManyFiles():
		for _, path := range c.Paths(ctx, input) {
			parts[repo.Rel(c.Files.Root, path)] = c.pathDigest(path, input.Timed)
		}
	}
	return parts
}

// addPrograms covers the content of the programs of one name, or just the names of them all.
func (c *Checker) addPrograms(parts map[string]digest.Digest, wanted string, env environ.Env) {
	for _, dir := range filepath.SplitList(env.Get("PATH")) {
		if !filepath.IsAbs(dir) {
			continue // Package exec refuses what it finds there.
		}
		for _, name := range c.Files.Names(dir) {
			part := "the program " + name
			if wanted == anyProgram {
				parts[part] = digest.Of(name)
			} else if isProgramNamed(name, wanted) {
				parts[part] = parts[part].Then(c.pathDigest(filepath.Join(dir, name), false))
			}
		}
	}
}

func isProgramNamed(file, name string) bool {
	if runtime.GOOS != "windows" {
		return file == name
	}
	return strings.EqualFold(file, name) || strings.EqualFold(strings.TrimSuffix(file, filepath.Ext(file)), name)
}

func (c *Checker) onePathDigest(input Input) digest.Digest {
	path := c.absolute(input.Name)
	d := c.pathDigest(path, input.Timed)
	if input.Kind == opened && c.Files.File(path).Mode.IsDir() {
		for _, name := range c.Files.Names(path) {
			d = d.With(name, c.listedAs(filepath.Join(path, name), input.Timed))
		}
	}
	return d
}

// pathDigest leaves out the time unless it is asked for, so that another checkout matches.
func (c *Checker) pathDigest(path string, timed bool) digest.Digest {
	file := c.Files.File(path)
	d := file.Digest.With(c.Portable(file.Link))
	// The mode of the root, and of what holds it, is no part of a checkout.
	if !repo.Contains(path, c.Files.Root) {
		d = d.With(file.Mode.String())
	}
	if timed && file.Mode.IsRegular() {
		d = d.With(fmt.Sprint(file.Modified))
	}
	return d
}

// listedAs is what reading a directory tells of one of its entries.
func (c *Checker) listedAs(path string, timed bool) string {
	info, err := os.Lstat(path)
	switch {
	case err != nil:
		return ""
	case info.Mode().IsRegular() && timed:
		return fmt.Sprint(info.Mode(), info.Size(), info.ModTime().UnixNano())
	case info.Mode().IsRegular():
		return fmt.Sprint(info.Mode(), info.Size())
	}
	return info.Mode().String() + c.Portable(c.Files.File(path).Link)
}
