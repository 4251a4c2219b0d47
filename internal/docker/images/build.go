package images

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/moby/moby/api/types/image"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Built is an image that is on the engine.
type Built struct {
	// Name is the name in the config, and ID is sha256:...
	Name, ID string
}

// Builder builds one project's images on one engine.
type Builder struct {
	Engine *docker.Engine
	// Project is the id that the images are labelled with.
	Project string
	// Env is plextest's own environment.
	Env   []string
	Cache *cache.Run
	Emit  result.Sink
}

// Build builds a plan, as many images at once as its order allows, and removes
// the builds that they supersede. A failure stops only the images built from it.
func (b Builder) Build(ctx context.Context, specs []*Spec) ([]Built, error) {
	if len(specs) == 0 {
		return nil, nil
	}
	b.Env = slices.Concat(b.Env, b.Engine.Env())
	cli, err := FindCLI(ctx, b.Env)
	if err != nil {
		return nil, err
	}
	if cli.Remark != "" {
		b.Emit.Note("images: %s", cli.Remark)
	}
	earlier, err := b.labelled(ctx)
	if err != nil {
		return nil, err
	}

	built, failures := make([]Built, len(specs)), make([]error, len(specs))
	done := map[*Spec]chan struct{}{}
	for _, spec := range specs {
		done[spec] = make(chan struct{})
	}
	slots := make(chan struct{}, max(4, runtime.GOMAXPROCS(0)))
	var group sync.WaitGroup
	for i, spec := range specs {
		group.Go(func() {
			defer close(done[spec])
			for _, base := range spec.After {
				if <-done[base]; built[slices.Index(specs, base)].ID == "" {
					b.Emit.Note("image %s was not built, since it needs %s", spec.Name, base.Name)
					return
				}
			}
			slots <- struct{}{}
			defer func() { <-slots }()
			failures[i] = b.Emit.Step("image "+spec.Name, func() (err error) {
				built[i], err = b.build(ctx, cli, spec)
				return err
			})
		})
	}
	group.Wait()
	b.removeSuperseded(ctx, earlier, specs)
	if err := cmp.Or(context.Cause(ctx), errors.Join(failures...)); err != nil {
		return nil, err
	}
	return built, nil
}

func (b Builder) build(ctx context.Context, cli CLI, spec *Spec) (Built, error) {
	log, err := b.Cache.NewLog("image-" + spec.Tag)
	if err != nil {
		return Built{}, err
	}
	defer log.Close()
	err = runner.Check(ctx, runner.Command{Args: b.command(cli, spec), Env: slices.Concat(b.Env, cli.env(b.Env)), Output: log})
	if failed, ok := errors.AsType[*runner.CommandError](err); ok {
		cure := ""
		if !cli.BuildKit && strings.Contains(failed.Output, "requires BuildKit") {
			cure = ": it needs BuildKit; install the docker buildx plugin, and leave DOCKER_BUILDKIT unset"
		}
		return Built{}, fmt.Errorf("image %s did not build%s\n%s\n%s %s: %s\nwhole log: %s",
			spec.Name, cure, strings.TrimSpace(failed.Output), cli.env(b.Env)[0], failed.Command, failed.Exit.Status, log.Name())
	} else if err != nil {
		return Built{}, err
	}
	var image client.ImageInspectResult
	err = b.Engine.Ask(ctx, "show the new image "+spec.Name, func(ctx context.Context) (err error) {
		image, err = b.Engine.Client.ImageInspect(ctx, spec.Tag)
		return err
	})
	return Built{Name: spec.Name, ID: image.ID}, err
}

func (b Builder) command(cli CLI, spec *Spec) []string {
	args := append(cli.buildCommand(), "--tag", spec.Tag, "--file", spec.file)
	if spec.Target != "" {
		args = append(args, "--target", spec.Target)
	}
	repeat := func(flag string, pairs map[string]string) {
		for _, name := range slices.Sorted(maps.Keys(pairs)) {
			args = append(args, flag, name+"="+pairs[name])
		}
	}
	repeat("--build-arg", spec.Args)
	repeat("--label", spec.Labels)
	repeat("--label", map[string]string{docker.ImageProjectLabel: b.Project, docker.ImageNameLabel: spec.Tag})
	return append(args, spec.contextDir)
}

// labelled returns the images that carry this project's label.
func (b Builder) labelled(ctx context.Context) ([]image.Summary, error) {
	var listed client.ImageListResult
	err := b.Engine.Ask(ctx, "list its images", func(ctx context.Context) (err error) {
		listed, err = b.Engine.Client.ImageList(ctx, client.ImageListOptions{
			Filters: client.Filters{}.Add("label", docker.ImageProjectLabel+"="+b.Project),
		})
		return err
	})
	return listed.Items, err
}

// removeSuperseded removes the builds of specs that have lost their tag. It
// takes only those listed earlier, since another run's may yet get one. An
// image that a container holds in place is left for a later preclean.
func (b Builder) removeSuperseded(ctx context.Context, earlier []image.Summary, specs []*Spec) {
	now, _ := b.labelled(ctx)
	// Backward, because an image holds the one that it is built from in place.
	for _, spec := range slices.Backward(specs) {
		for _, build := range now {
			tagged := slices.ContainsFunc(build.RepoTags, func(tag string) bool { return !strings.HasPrefix(tag, "<none>") })
			old := slices.ContainsFunc(earlier, func(known image.Summary) bool { return known.ID == build.ID })
			if tagged || !old || build.Labels[docker.ImageNameLabel] != spec.Tag {
				continue
			}
			_ = b.Engine.Ask(ctx, "remove an image", func(ctx context.Context) error {
				_, err := b.Engine.Client.ImageRemove(ctx, build.ID, client.ImageRemoveOptions{PruneChildren: true})
				return err
			})
		}
	}
}
