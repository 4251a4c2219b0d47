package images

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/moby/patternmatcher"
	"github.com/moby/patternmatcher/ignorefile"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/resource"
)

// Inputs returns what the builds read. The probe asks the engine that env leads to.
func Inputs(specs []*Spec, engines *docker.Finder, env environ.Env) resource.Inputs {
	in := resource.Inputs{Values: map[string]string{}}
	var bases []string
	for _, spec := range specs {
		in.Values["the image "+spec.Name] = fmt.Sprintf("%#v", spec.Image)
		in.Paths = append(in.Paths, BuildPaths(spec.contextDir, spec.file)...)
		for _, base := range spec.bases {
			if !slices.ContainsFunc(specs, func(own *Spec) bool { return own.Tag == config.ImageTag(base) }) {
				bases = append(bases, base)
			}
		}
	}
	in.Probes = []resource.Probe{IDs(bases, engines, env)}
	return in
}

// BuildPaths returns a Dockerfile, its ignore files, and the context without what those leave out.
func BuildPaths(contextDir, dockerfile string) []resource.Path {
	general := filepath.Join(contextDir, ".dockerignore")
	own := dockerfile + ".dockerignore"
	tree := resource.Path{Absolute: contextDir}
	// Only BuildKit reads the Dockerfile's own ignore file, so with one it is not certain what is left out.
	if _, err := os.Stat(own); err != nil {
		tree.Ignores = readIgnoreFile(general)
	}
	return []resource.Path{tree, {Absolute: dockerfile}, {Absolute: general}, {Absolute: own}}
}

// readIgnoreFile returns nil, which leaves nothing out, unless the file can be read.
func readIgnoreFile(path string) func(file string) bool {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	patterns, readErr := ignorefile.ReadAll(bytes.NewReader(data))
	matcher, err := patternmatcher.New(patterns)
	if err := errors.Join(readErr, err); err != nil {
		debuglog.Dropped(err, "read a .dockerignore")
		return nil
	}
	return func(file string) bool {
		name, relErr := filepath.Rel(filepath.Dir(path), file)
		ignored, err := matcher.MatchesOrParentMatches(name)
		return ignored && err == nil && relErr == nil
	}
}

// IDs returns a probe for the id of each image. It leaves out one that its name pins by a digest.
func IDs(names []string, engines *docker.Finder, env environ.Env) resource.Probe {
	return func(ctx context.Context) map[string]string {
		ids := map[string]string{}
		for _, name := range names {
			if name != "scratch" && !strings.Contains(name, "@sha256:") {
				ids["the image "+name] = idOf(ctx, name, engines, env)
			}
		}
		return ids
	}
}

// idOf is empty for an image that the engine lacks.
func idOf(ctx context.Context, name string, engines *docker.Finder, env environ.Env) string {
	var image struct{ ID string }
	engine, err := engines.Find(ctx, env)
	if err == nil {
		err = engine.Get(ctx, "show an image", "/images/"+name+"/json", nil, &image)
	}
	debuglog.Dropped(err, "read an image's id", "image", name)
	return image.ID
}
