package services

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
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
	containers []serviceContainer
	cutShort   bool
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

// usualFiles are in compose's own order.
var usualFiles = []string{"compose.yaml", "compose.yml", "docker-compose.yml", "docker-compose.yaml"}

// ComposeFiles returns the absolute files that a tier's compose reads.
func ComposeFiles(c *config.Config, settings config.TierServices) ([]string, error) {
	exists := func(name string) bool {
		info, err := os.Stat(c.Abs(name))
		return err == nil && !info.IsDir()
	}
	key := settings.Tier + ".compose.file"
	if file := settings.Compose.File; file != "" {
		if !exists(file) {
			return nil, c.Invalid(key, "there is no file %s in %s; correct the name", file, c.Root)
		}
		return []string{c.Abs(file)}, nil
	}
	i := slices.IndexFunc(usualFiles, exists)
	if i < 0 {
		return nil, c.Invalid(key, "there is no compose.yaml in %s; name the file", c.Root)
	}
	files := []string{c.Abs(usualFiles[i])}
	if override := strings.Replace(usualFiles[i], ".", ".override.", 1); exists(override) {
		files = append(files, c.Abs(override))
	}
	return files, nil
}

func (p *project) up(ctx context.Context) ([]result.Span, error) {
	if err := p.open(ctx); err != nil {
		return nil, err
	}
	if err := p.isolate(ctx); err != nil {
		return nil, err
	}
	log, err := p.Cache.NewLog(p.settings.Tier + ".compose")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	// Without --build, kept services would run an image of older source.
	names := p.settings.Compose.Services
	up := p.invoke(append([]string{"up", "--detach", "--wait", "--build", "--remove-orphans"}, names...)...)
	up.Output = log
	up.Timeout = p.settings.SetupTimeout
	started := time.Now()
	title := strings.Join(append([]string{"compose up"}, names...), " ")
	err = p.Emit.Step(title, func() error { return proc.Check(ctx, up) })
	failed, _ := errors.AsType[*proc.CommandError](err)
	p.cutShort = ctx.Err() != nil || (failed != nil && failed.Exit.TimedOut)
	if failed == nil && err != nil {
		return nil, err
	}
	err = p.inspect(ctx)
	if failed != nil {
		return nil, p.explain(ctx, failed, log.Name())
	}
	return p.startTimes(started), err
}

// open finds compose and the engine, names the project, and removes what killed runs left, which may hold its ports.
func (p *project) open(ctx context.Context) error {
	files, err := ComposeFiles(p.Config, p.settings)
	if err != nil {
		return err
	}
	p.command, _, err = FindCompose(ctx, p.Env)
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
	p.command = append(p.command, "--ansi", "never", "--project-name", string(p.lease.ID))
	for _, file := range files {
		p.command = append(p.command, "--file", file)
	}
	for _, profile := range p.settings.Compose.Profiles {
		p.command = append(p.command, "--profile", profile)
	}
	sweep, err := p.remove(ctx, func(run docker.RunID) bool { return run != "" && run != p.lease.ID })
	if err == nil && len(sweep.Taken()) > 0 {
		p.Emit.Note("preclean: removed %s of earlier runs' services", preclean.Count(sweep.Taken()))
	}
	return err
}

// isolate adds a file that gives this project its own copy of all that the compose file names outright.
func (p *project) isolate(ctx context.Context) error {
	var resolved bytes.Buffer
	query := p.invoke(append([]string{"config", "--format", "json"}, p.settings.Compose.Services...)...)
	query.Stdout = &resolved
	err := proc.Check(ctx, query)
	if failed, ok := errors.AsType[*proc.CommandError](err); ok {
		cause := cmp.Or(strings.TrimSpace(failed.Output), failed.Exit.Status)
		return p.Config.Invalid(p.settings.Tier+".compose", "compose refuses the file or the names: %s", cause)
	} else if err != nil {
		return err
	}
	override, err := overrideFor(resolved.Bytes(), string(p.lease.ID))
	if err != nil {
		return fault.Environment("cannot read what docker compose config printed: %w", err)
	}
	scratch, err := p.Cache.Scratch()
	if err != nil {
		return err
	}
	file := filepath.Join(scratch, "compose.plextest.json")
	p.command = append(p.command, "--file", file)
	return os.WriteFile(file, override, 0o600)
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
