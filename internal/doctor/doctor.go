// Package doctor says what each tier needs and whether this machine has it. It
// changes nothing, and neither pulls nor installs.
package doctor

import (
	"context"
	"slices"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/repo/source"
)

// Examine looks at the named tiers of the repository, under the environment env.
func Examine(ctx context.Context, c *config.Config, env, tiers []string) (*Report, error) {
	files, err := source.List(ctx, c.Root)
	if err != nil {
		return nil, err
	}
	layout, err := source.NewLayout(c)
	if err != nil {
		return nil, err
	}
	e := &examination{ctx: ctx, config: c, env: env, files: files, layout: layout}
	e.engine = sync.OnceValues(func() (*docker.Engine, error) {
		engine, err := docker.Find(ctx, env)
		e.opened = engine
		return engine, err
	})
	e.goNeed = sync.OnceValue(e.examineGo)
	defer func() {
		if e.opened != nil {
			e.opened.Close()
		}
	}()
	report := &Report{Version: FormatVersion}
	for _, tier := range []struct {
		name    string
		examine func() (Tier, error)
	}{{"unit", e.unit}, {"integration", e.integration}, {"script", e.script}, {"e2e", e.e2e}} {
		if !slices.Contains(tiers, tier.name) {
			continue
		}
		found, err := tier.examine()
		if err != nil {
			return nil, err
		}
		found.Name = tier.name
		for i, need := range found.Needs {
			found.Needs[i] = need.neededIf(found.Absent == "")
		}
		report.Tiers = append(report.Tiers, found)
	}
	return report, ctx.Err()
}

// examination holds what several tiers ask about, so that it is asked once.
type examination struct {
	ctx    context.Context
	config *config.Config
	env    []string
	files  []*source.File
	layout *source.Layout
	engine func() (*docker.Engine, error)
	opened *docker.Engine
	goNeed func() Need
}

// variable returns a variable as a tier's tests will see it.
func (e *examination) variable(tierEnv map[string]string, name string) string {
	if value, set := tierEnv[name]; set {
		return value
	}
	return docker.Getenv(e.env, name)
}
