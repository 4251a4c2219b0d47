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

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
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
	Env   environ.Env
	Cache *cache.Run
	Emit  result.Sink

	identity docker.Identity
	builds   docker.Builds
}

// Build builds a plan, as many images at once as its order allows, and removes
// the builds that they supersede. A failure stops only the images built from it.
func (b Builder) Build(ctx context.Context, specs []*Spec) ([]Built, error) {
	if len(specs) == 0 {
		return nil, nil
	}
	b.Env = slices.Concat(b.Env, b.Engine.Env())
	var err error
	b.identity, err = b.Engine.Identify(ctx)
	if err != nil {
		return nil, err
	}
	b.builds, err = docker.OpenBuilds(b.Cache.Cache)
	if err != nil {
		return nil, err
	}
	b.builds.ForgetOld()
	cli, err := FindCLI(ctx, b.Env, b.identity)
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
	// An image that is about to lose its tag may have been built with another cache.
	if err := b.record(earlier, b.hasOwnTag); err != nil {
		return nil, err
	}

	built := make([]Built, len(specs))
	failures := make([]error, len(specs))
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
				<-done[base]
				if built[slices.Index(specs, base)].ID == "" {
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
	env := slices.Concat(b.Env, cli.env(b.Env), b.chooseBuilder(ctx, cli, spec))
	err = proc.Check(ctx, proc.Command{Args: b.command(cli, spec), Env: env, Output: log})
	if !cli.BuildKit {
		b.recordStages(ctx, log.Name())
	}
	if failed, ok := errors.AsType[*proc.CommandError](err); ok {
		cure := ""
		if !cli.BuildKit && strings.Contains(failed.Output, "requires BuildKit") {
			cure = ": it needs BuildKit; install the docker buildx plugin, and leave DOCKER_BUILDKIT unset"
		}
		return Built{}, fmt.Errorf("image %s did not build%s\n%s\n%s %s: %s\nwhole log: %s",
			spec.Name, cure, strings.TrimSpace(failed.Output),
			cli.env(b.Env)[0], failed.Command, failed.Exit.Status, log.Name())
	} else if err != nil {
		return Built{}, err
	}
	id, err := b.idOf(ctx, spec.Tag)
	if err != nil {
		return Built{}, err
	}
	return Built{Name: spec.Name, ID: id}, b.builds.Add(id)
}

func (b Builder) idOf(ctx context.Context, name string) (string, error) {
	var image struct{ ID string }
	err := b.Engine.Get(ctx, "show the image "+name, "/images/"+name+"/json", nil, &image)
	return image.ID, err
}

// chooseBuilder returns the variable that selects the engine's own builder if the
// build starts from one of the engine's images, which no other builder can see.
func (b Builder) chooseBuilder(ctx context.Context, cli CLI, spec *Spec) []string {
	if !cli.canLoad {
		return nil
	}
	for _, base := range spec.bases {
		if _, err := b.idOf(ctx, base); err == nil {
			if chosen := b.Env.Get("BUILDX_BUILDER"); chosen != "" && chosen != "default" {
				b.Emit.Note("image %s is built by the engine's own builder, since %s cannot see %s", spec.Name, chosen, base)
			}
			return []string{"BUILDX_BUILDER=default"}
		}
	}
	return nil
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
