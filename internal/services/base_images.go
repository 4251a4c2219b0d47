package services

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker/dockerfile"
	"github.com/plextest/plextest/internal/textfile"
)

// rebaser makes a service that is built from another service's image use the run's copy of that image.
// Under its old name, the image is the developer's, which may be stale or missing.
type rebaser struct {
	renames
	// dir holds the Dockerfiles that are rewritten.
	dir string
}

// rebase changes the builds in override. It returns the services to build first, in order.
func (r rebaser) rebase(given, override model) (bases []string, err error) {
	names := slices.Sorted(maps.Keys(given.Services))
	builders := map[string]string{}
	reads := map[string][]string{}
	for _, name := range names {
		s := given.Services[name]
		if s.Build == nil {
			continue
		}
		builders[r.builtBy(name, s)] = name
		reads[name], err = r.rebaseBuild(name, s, override.Services[name].Build)
		if err != nil {
			return nil, err
		}
	}
	visited := map[string]bool{}
	var visitBasesOf func(name string)
	visitBasesOf = func(name string) {
		for _, image := range reads[name] {
			if base := builders[image]; !visited[base] {
				visited[base] = true
				visitBasesOf(base)
				bases = append(bases, base)
			}
		}
	}
	for _, name := range names {
		visitBasesOf(name)
	}
	return bases, nil
}

// rebaseBuild returns the run's images that the build reads.
func (r rebaser) rebaseBuild(name string, s service, own *build) (reads []string, err error) {
	given := s.Build
	newName := func(image string) string {
		renamed := r.image(image)
		// A build that starts from its own name means the image that was there before.
		if renamed == "" || renamed == r.builtBy(name, s) {
			return ""
		}
		reads = append(reads, renamed)
		return renamed
	}
	own.AdditionalContexts = map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(given.AdditionalContexts)) {
		if image, ok := strings.CutPrefix(given.AdditionalContexts[key], "docker-image://"); ok {
			if renamed := newName(image); renamed != "" {
				own.AdditionalContexts[key] = "docker-image://" + renamed
			}
		}
	}
	parsed, text, path := given.parseDockerfile()
	rewritten := parsed.Rename(func(image string) string {
		if _, isContext := given.AdditionalContexts[image]; isContext {
			return ""
		}
		return newName(image)
	})
	if rewritten == text {
		return reads, nil
	}
	if path == "" {
		own.DockerfileInline = escape(rewritten)
		return reads, nil
	}
	copied := filepath.Join(r.dir, name+".Dockerfile")
	own.Dockerfile = escape(copied)
	// A Dockerfile can have an ignore file of its own beside it.
	if ignores, readErr := os.ReadFile(path + ".dockerignore"); readErr == nil {
		err = os.WriteFile(copied+".dockerignore", ignores, 0o600)
	}
	return reads, errors.Join(err, os.WriteFile(copied, []byte(rewritten), 0o600))
}

// parseDockerfile returns an empty file for one that is not valid, which the build itself reports.
func (b build) parseDockerfile() (parsed *dockerfile.File, text, path string) {
	text, path = b.readDockerfile()
	args := map[string]string{}
	for key, value := range b.Args {
		args[key] = unescape(value)
	}
	parsed, err := dockerfile.Parse(text, args)
	debuglog.Dropped(err, "parse a service's Dockerfile", "path", path)
	return parsed, text, path
}

// readDockerfile returns no path for an inline one, and no text for one in a remote context.
func (b build) readDockerfile() (text, path string) {
	if b.DockerfileInline != "" {
		return unescape(b.DockerfileInline), ""
	}
	path = unescape(cmp.Or(b.Dockerfile, "Dockerfile"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(unescape(b.Context), path)
	}
	data, err := os.ReadFile(path)
	debuglog.Dropped(err, "read a service's Dockerfile")
	return string(textfile.Decode(data)), path
}

func escape(text string) string   { return strings.ReplaceAll(text, "$", "$$") }
func unescape(text string) string { return strings.ReplaceAll(text, "$$", "$") }
