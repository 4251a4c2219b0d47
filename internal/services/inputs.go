package services

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker/dockerfile"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
)

// Inputs leaves out the files and the environment that the commands read, which only setup_inputs can tell.
func (r commands) Inputs(context.Context) (resource.Inputs, error) {
	s := r.stack
	settings := s.settings
	name := func(key string) string { return settings.Tier + "." + key }
	in := resource.Inputs{Values: map[string]string{
		name("services"):    fmt.Sprintf("%#v", settings.Programs),
		name("setup"):       fmt.Sprintf("%q", settings.Setup),
		name("before_each"): fmt.Sprintf("%q", settings.BeforeEach),
		name("teardown"):    fmt.Sprintf("%q", settings.Teardown),
		name("env"):         fmt.Sprintf("%q %q", settings.Env, settings.LateEnv),
	}}
	// A variable that env names counts even if it is one that is usually ignored.
	for _, template := range settings.LateEnv {
		for _, ref := range config.ReferencesIn(template) {
			if ref.Kind == config.ToVariable {
				in.Values["the variable "+ref.Name] = s.host.Env.Get(ref.Name)
			}
		}
	}
	if s.reused {
		in.Uncacheable = "--keep had left its services"
	}
	return in, nil
}

// Inputs are the resolved compose file, the images that it uses, and the files that it builds from or mounts.
func (r compose) Inputs(ctx context.Context) (resource.Inputs, error) {
	s := r.stack
	if !s.settings.Compose.Used() {
		return resource.Inputs{}, nil
	}
	p := &project{Host: s.host, settings: s.settings}
	files, resolved, err := p.resolveWithoutEngine(ctx)
	if err != nil {
		return resource.Inputs{}, err
	}
	var given composeSources
	if err := json.Unmarshal(resolved, &given); err != nil {
		return resource.Inputs{}, fmt.Errorf("cannot read what docker compose config printed: %w", err)
	}
	paths, imageNames := given.list(repo.Top(ctx, s.host.Config.Root))
	for _, file := range append(files, s.host.Config.Abs(".env")) {
		paths = append(paths, resource.Path{Absolute: file})
	}
	in := resource.Inputs{
		Values: map[string]string{"the compose config": string(resolved)},
		Probes: []resource.Probe{images.IDs(imageNames, s.host.Engines, s.host.Env)},
		Paths:  paths,
	}
	return in, nil
}

// resolveWithoutEngine returns the compose files, and what Compose makes of them under a fixed project name.
func (p *project) resolveWithoutEngine(ctx context.Context) (files []string, resolved []byte, err error) {
	files, err = p.findCommand(ctx)
	if err != nil {
		return nil, nil, err
	}
	var out bytes.Buffer
	args := slices.Concat(p.command, p.projectFlags("plextest", files), []string{"config", "--format", "json"})
	err = proc.Check(ctx, proc.Command{
		Args:    append(args, p.settings.Compose.Services...),
		Dir:     p.Config.Root,
		Env:     p.Env.With("PWD=" + p.Config.Root),
		Stdout:  &out,
		Timeout: queryTimeout,
	})
	return files, out.Bytes(), err
}

// composeSources is the part of a resolved compose file that names files and images.
type composeSources struct {
	Services map[string]struct {
		Image   string
		Build   *build
		Volumes []struct{ Type, Source string }
	}
	Configs, Secrets map[string]struct{ File string }
}

// list returns the paths that the services read, and the images that they do not build themselves.
func (c composeSources) list(top string) (paths []resource.Path, imageNames []string) {
	var mounted, built []string
	for _, service := range c.Services {
		for _, volume := range service.Volumes {
			if volume.Type == "bind" {
				mounted = append(mounted, volume.Source)
			}
		}
		if service.Build == nil {
			imageNames = append(imageNames, service.Image)
			continue
		}
		built = append(built, service.Image)
		text, file := service.Build.readDockerfile()
		parsed, err := dockerfile.Parse(text, service.Build.Args)
		debuglog.Dropped(err, "read a service's Dockerfile")
		imageNames = append(imageNames, parsed.ImagesFor("")...)
		if dir := unescape(service.Build.Context); filepath.IsAbs(dir) {
			paths = append(paths, images.BuildPaths(dir, cmp.Or(file, filepath.Join(dir, "Dockerfile")))...)
		}
		mounted = slices.AppendSeq(mounted, maps.Values(service.Build.AdditionalContexts))
	}
	for _, item := range slices.Concat(slices.Collect(maps.Values(c.Configs)), slices.Collect(maps.Values(c.Secrets))) {
		mounted = append(mounted, item.File)
	}
	for _, path := range mounted {
		path = unescape(path)
		if isSource(top, path) {
			paths = append(paths, resource.Path{Absolute: path})
		}
	}
	return paths, slices.DeleteFunc(imageNames, func(name string) bool { return slices.Contains(built, name) })
}

// isSource tells a mounted part of the project from one of the machine, such as /proc or the engine's socket.
func isSource(top, path string) bool {
	if !filepath.IsAbs(path) {
		return false
	}
	info, err := os.Stat(path)
	return repo.Contains(top, path) || (err == nil && info.Mode().IsRegular())
}
