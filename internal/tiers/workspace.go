package tiers

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
)

// Workspace is one state of the source. Each fact about it is read when it is first
// asked for, and never again. After a command or a save, make a new one with [Request.For].
type Workspace struct {
	host   *Host
	config *config.Config

	sources      lazy[[]*source.File]
	layout       lazy[*source.Layout]
	modules      lazy[[]*modules.Module]
	goEnv        lazy[gocmd.Env]
	goEnvOutside lazy[gocmd.Env]
}

func newWorkspace(host *Host, c *config.Config) *Workspace { return &Workspace{host: host, config: c} }

// Sources returns the repository's own files.
func (w *Workspace) Sources(ctx context.Context) ([]*source.File, error) {
	return w.sources.get(func() ([]*source.File, error) { return source.List(ctx, w.config.Root) })
}

// Layout says which tier builds which Go file.
func (w *Workspace) Layout() (*source.Layout, error) {
	return w.layout.get(func() (*source.Layout, error) { return source.NewLayout(w.config) })
}

// Modules returns the repository's Go modules, parents first.
func (w *Workspace) Modules() ([]*modules.Module, error) {
	return w.modules.get(func() ([]*modules.Module, error) {
		return modules.Find(w.config.Root, w.host.Env.Get("GOWORK"))
	})
}

// GoEnv returns the go command's settings in the working directory.
func (w *Workspace) GoEnv(ctx context.Context) (gocmd.Env, error) {
	return w.goEnv.get(func() (gocmd.Env, error) { return gocmd.ReadEnv(ctx, gocmd.OnPath{}, w.host.Cwd, w.host.Env) })
}

// GoEnvOutside returns them outside any module, where no go.mod can be broken or start a download.
func (w *Workspace) GoEnvOutside(ctx context.Context) (gocmd.Env, error) {
	return w.goEnvOutside.get(func() (gocmd.Env, error) {
		settings, err := gocmd.ReadEnv(ctx, gocmd.OnPath{}, os.TempDir(), w.host.Env.With("GOWORK=off"))
		if failed, ok := errors.AsType[*proc.CommandError](err); ok {
			cause := cmp.Or(strings.TrimSpace(failed.Output), failed.Exit.Status)
			return nil, fault.Environment("the go command does not work: %s", cause)
		}
		return settings, err
	})
}

// lazy is sync.OnceValues for a function that the first caller supplies, with its context.
type lazy[T any] struct {
	once  sync.Once
	value T
	err   error
}

func (l *lazy[T]) get(read func() (T, error)) (T, error) {
	l.once.Do(func() { l.value, l.err = read() })
	return l.value, l.err
}
