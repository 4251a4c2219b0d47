package services

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

const (
	// queryTimeout bounds the compose commands that only read.
	queryTimeout = time.Minute
	// requestsInFlight is how long the engine gets to finish what an interrupted compose had asked for.
	requestsInFlight = 300 * time.Millisecond
)

// InstallCompose is the cure for a missing compose.
const InstallCompose = "install the Docker CLI and its Compose plugin, so that docker compose version works"

// project is a compose project that is named after a run, so that preclean knows whose it is.
type project struct {
	Host
	settings config.TierServices

	engine *docker.Engine
	// builderEnv keeps Compose from a builder that the engine does not have.
	builderEnv []string
	// lease is nil until there can be something to remove.
	lease *docker.Owner
	// command is compose with the flags that choose the project and its files.
	command    []string
	version    string
	containers []serviceContainer
	// reused says that --keep left the project.
	reused   bool
	cutShort bool
}

// FindCompose returns the command that runs Compose, and its version.
func FindCompose(ctx context.Context, env environ.Env) (command []string, version string, err error) {
	for _, command := range [][]string{{"docker", "compose"}, {"docker-compose"}} {
		if _, err := exec.LookPath(command[0]); err != nil {
			continue
		}
		var out strings.Builder
		args := append(command, "version", "--short")
		err := proc.Check(ctx, proc.Command{Args: args, Env: env, Stdout: &out, Timeout: queryTimeout})
		version = strings.TrimSpace(out.String())
		// Version 1 cannot wait for health.
		if err == nil && !strings.HasPrefix(version, "1.") {
			return command, version, nil
		}
	}
	missing := fault.WithCure(fault.Environment("Docker Compose 2 or later is not installed"), InstallCompose)
	return nil, "", cmp.Or(ctx.Err(), missing)
}

func (p *project) up(ctx context.Context) ([]result.Span, error) {
	if err := p.open(ctx); err != nil {
		return nil, err
	}
	bases, err := p.isolate(ctx)
	if err != nil {
		return nil, err
	}
	keptVolumes, err := p.anonymousVolumes(ctx)
	if err != nil {
		return nil, err
	}
	defer p.removeUnused(context.WithoutCancel(ctx), keptVolumes)
	log, err := p.Cache.NewLog(p.settings.Tier + ".compose")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	names := p.settings.Compose.Services
	var steps [][]string
	for _, base := range bases {
		steps = append(steps, []string{"build", base})
	}
	// Without --build, kept services would run an image of older source.
	steps = append(steps, append([]string{"up", "--detach", "--wait", "--build", "--remove-orphans"}, names...))
	started := time.Now()
	title := strings.Join(append([]string{"compose up"}, names...), " ")
	err = p.Emit.Step(title, func() error { return p.runSteps(ctx, steps, log) })
	failed, _ := errors.AsType[*proc.CommandError](err)
	p.cutShort = ctx.Err() != nil || (failed != nil && failed.Exit.TimedOut)
	if failed == nil && err != nil {
		return nil, err
	}
	err = p.inspect(ctx)
	if failed != nil {
		return nil, p.explain(ctx, failed, log.Name())
	}
	if err != nil {
		return nil, err
	}
	p.awaitPorts(ctx)
	return p.startTimes(started), ctx.Err()
}

// runSteps runs compose commands up to the first that fails.
func (p *project) runSteps(ctx context.Context, steps [][]string, log io.Writer) error {
	for _, args := range steps {
		command := p.invoke(args...)
		command.Output = log
		command.Timeout = p.settings.SetupTimeout
		if err := proc.Check(ctx, command); err != nil {
			return err
		}
	}
	return nil
}

// anonymousVolumes lists those of the project's containers, of which there are some only after --keep.
func (p *project) anonymousVolumes(ctx context.Context) (names []string, err error) {
	label := docker.ComposeProjectLabel + "=" + string(p.lease.ID)
	containers, err := p.engine.Containers(ctx, docker.Filter{"label": label})
	for _, c := range containers {
		names = append(names, c.AnonymousVolumes()...)
	}
	return names, err
}

// removeUnused removes the volumes that compose left behind when it replaced or removed a kept
// container. Nothing would tie them to the run any more. The engine refuses those that are in use.
func (p *project) removeUnused(ctx context.Context, volumes []string) {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	for _, name := range volumes {
		_, err := p.engine.Client.VolumeRemove(ctx, name, client.VolumeRemoveOptions{})
		if !errdefs.IsConflict(err) {
			debuglog.Dropped(err, "remove a volume of a kept service", "volume", name)
		}
	}
}

// open finds compose and the engine, names the project, and removes what killed runs left, which may hold its ports.
func (p *project) open(ctx context.Context) error {
	files, err := p.findCommand(ctx)
	if err != nil {
		return err
	}
	p.engine, err = p.Engines.Find(ctx, p.Env)
	if errors.Is(err, docker.ErrNoEngine) {
		return fault.WithCure(err, docker.StartEngine)
	} else if err != nil {
		return err
	}
	identity, err := p.engine.Identify(ctx)
	if err != nil {
		return err
	}
	if identity.Podman {
		p.builderEnv = []string{"DOCKER_BUILDKIT=0"}
	}
	p.lease, err = p.keptFile().claim(p.Cache.Cache)
	if p.lease != nil {
		p.reused = true
		p.Emit.Note("compose: reusing the project %s, which --keep left", p.lease.ID)
	} else if err == nil {
		p.lease, err = docker.Begin(p.Cache.Cache, p.Config.Root)
	}
	if err != nil {
		return err
	}
	if err := p.lease.Announce(ctx, p.engine, config.Preclean{}); err != nil {
		p.Emit.Warn("other users of the engine cannot tell that this run is alive: %v", err)
	}
	p.command = append(p.command, p.projectFlags(string(p.lease.ID), files)...)
	sweep, err := p.remove(ctx, func(run docker.RunID) bool { return run != "" && run != p.lease.ID })
	if err == nil && len(sweep.Removed()) > 0 {
		p.Emit.Note("preclean: removed %s of earlier runs' services", preclean.Count(sweep.Removed()))
	}
	return err
}

// findCommand finds compose, and returns the files that it is to read.
func (p *project) findCommand(ctx context.Context) (files []string, err error) {
	files, err = ComposeFiles(p.Config, p.settings, p.Env)
	if err == nil {
		p.command, p.version, err = FindCompose(ctx, p.Env)
	}
	return files, err
}

func (p *project) projectFlags(name string, files []string) []string {
	flags := []string{"--ansi", "never", "--project-name", name}
	for _, file := range files {
		flags = append(flags, "--file", file)
	}
	for _, profile := range p.settings.Compose.Profiles {
		flags = append(flags, "--profile", profile)
	}
	return flags
}

func (p *project) invoke(args ...string) proc.Command {
	return proc.Command{
		Args: slices.Concat(p.command, args), Dir: p.Config.Root, Timeout: queryTimeout,
		Env: slices.Concat(p.builderEnv, p.Env, p.engine.Env(), []string{"PWD=" + p.Config.Root}),
	}
}

// down removes through preclean, not compose down: that spares the wait for a
// graceful stop, and the deadlock of older engines when containers leave a network together.
func (p *project) down(ctx context.Context) error {
	if p.lease == nil {
		return nil
	}
	defer p.lease.End(ctx)
	if p.Keep {
		p.Emit.Note("--keep: left the compose project %s%s; the next run reuses it, and plextest preclean removes it",
			p.lease.ID, p.addresses())
		return p.keptFile().write(p.lease.ID)
	}
	if p.cutShort {
		time.Sleep(requestsInFlight)
	}
	sweep, err := p.remove(ctx, func(run docker.RunID) bool { return run == p.lease.ID })
	if err != nil {
		return fmt.Errorf("the compose services were not taken down: %w", err)
	}
	for _, failed := range sweep.Failed() {
		p.Emit.Warn("could not remove %s: %v", failed.Item, failed.Err)
	}
	return nil
}

// remove removes this project's services, of those runs that are chosen and neither alive nor kept.
func (p *project) remove(ctx context.Context, chosen func(docker.RunID) bool) (*preclean.Sweep, error) {
	sweep, err := preclean.Survey(ctx, p.engine, p.Cache.Cache, preclean.Policy{
		Preclean: config.Preclean{Scope: config.ScopeProject},
		Project:  cache.ProjectID(p.Config.Root),
		Self:     p.lease.ID,
		Kept:     Kept(p.Cache.Cache, p.Config.Root),
		Within:   func(item preclean.Item) bool { return chosen(item.ServiceRun()) },
	})
	if err != nil {
		return nil, err
	}
	return sweep, sweep.Remove(ctx)
}
