package services

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/plextest/plextest/internal/config"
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
	in := given.inputs(repo.Top(ctx, s.host.Config.Root), s.host)
	in.Values["the compose config"] = string(resolved)
	for _, file := range append(files, s.host.Config.Abs(".env")) {
		in.Paths = append(in.Paths, resource.Path{Absolute: file})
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
