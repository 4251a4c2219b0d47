package services

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
)

// composeSources is the part of a resolved compose file that names files, images and variables.
type composeSources struct {
	Services map[string]struct {
		Image   string
		Build   *build
		Volumes []struct{ Type, Source string }
	}
	Volumes map[string]struct {
		namedItem
		// A device can be a directory of the host's.
		DriverOpts struct{ Device string } `json:"driver_opts"`
	}
	Configs, Secrets map[string]struct{ File, Environment string }
}

// composeInputs collects what the services are made from.
type composeInputs struct {
	resource.Inputs
	// top is that of the git checkout.
	top    string
	images []string
}

func (c composeSources) inputs(top string, host Host) resource.Inputs {
	in := composeInputs{Inputs: resource.Inputs{Values: map[string]string{}}, top: top}
	built := map[string]bool{}
	for _, service := range c.Services {
		for _, volume := range service.Volumes {
			if volume.Type == "bind" {
				in.addMount(volume.Source)
			}
		}
		if service.Build == nil {
			in.images = append(in.images, service.Image)
			continue
		}
		in.addBuild(*service.Build)
		for _, name := range append(slices.Clone(service.Build.Tags.items()), service.Image) {
			built[config.ImageTag(name)] = true
		}
	}
	for _, volume := range c.Volumes {
		if volume.isExternal() {
			in.Uncacheable = "the external volume " + volume.Name + " can hold anything"
		}
		in.addMount(volume.DriverOpts.Device)
	}
	for _, item := range slices.Concat(slices.Collect(maps.Values(c.Configs)), slices.Collect(maps.Values(c.Secrets))) {
		in.addMount(item.File)
		if item.Environment != "" {
			in.Values["the variable "+item.Environment] = host.Env.Get(item.Environment)
		}
	}
	pulled := slices.DeleteFunc(in.images, func(name string) bool { return built[config.ImageTag(name)] })
	in.Probes = []resource.Probe{images.IDs(pulled, host.Engines, host.Env)}
	return in.Inputs
}

func (in *composeInputs) addBuild(b build) {
	dir := unescape(b.Context)
	if !filepath.IsAbs(dir) {
		in.Uncacheable = "a build context is remote"
		return
	}
	parsed, _, file := b.parseDockerfile()
	in.images = append(in.images, parsed.ImagesFor(b.Target)...)
	in.Paths = append(in.Paths, images.BuildPaths(dir, cmp.Or(file, filepath.Join(dir, "Dockerfile")))...)
	for _, source := range b.AdditionalContexts {
		image, isImage := strings.CutPrefix(source, "docker-image://")
		switch {
		case isImage:
			in.images = append(in.images, image)
		case filepath.IsAbs(source):
			in.Paths = append(in.Paths, resource.Path{Absolute: unescape(source)})
		case !strings.HasPrefix(source, "service:"):
			in.Uncacheable = "a build context is remote"
		}
	}
}

// systemDirs hold the machine's state, and nobody's source.
var systemDirs = []string{"/proc", "/sys", "/dev", "/run", "/var/run"}

// addMount leaves out what is no path, and the machine's own directories and sockets.
func (in *composeInputs) addMount(path string) {
	path = unescape(path)
	if !filepath.IsAbs(path) {
		return
	}
	info, err := os.Stat(path)
	switch {
	case repo.Contains(in.top, path) || (err == nil && info.Mode().IsRegular()):
		in.Paths = append(in.Paths, resource.Path{Absolute: path})
	case slices.ContainsFunc(systemDirs, func(dir string) bool { return repo.Contains(dir, path) }):
	case err != nil || info.IsDir():
		// It could be as large as the whole disk.
		in.Uncacheable = "a service mounts " + path + ", which is outside the repository"
	}
}
