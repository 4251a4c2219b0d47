package check

import (
	"context"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
)

// repository is what the rules share.
type repository struct {
	*source.Layout
	config     *config.Config
	configPath string
	files      []*source.File
	byPath     map[string]*source.File
	byDir      map[string][]*source.File
	suites     func() ([]chainsaw.Suite, error)
	// directives holds the ignoreDirectives of each file that had a finding, by path.
	directives sync.Map
}

func openRepository(ctx context.Context, c *config.Config) (*repository, error) {
	files, err := source.List(ctx, c.Root)
	if err != nil {
		return nil, err
	}
	r := &repository{
		config: c, configPath: config.FileName, files: files,
		byPath: map[string]*source.File{},
		byDir:  map[string][]*source.File{},
		suites: sync.OnceValues(func() ([]chainsaw.Suite, error) { return chainsaw.InRepository(ctx, c) }),
	}
	if c.File != "" {
		r.configPath = r.relative(c.File)
	}
	for _, file := range files {
		r.byPath[file.Path] = file
		r.byDir[file.Dir()] = append(r.byDir[file.Dir()], file)
	}
	r.Layout, err = source.NewLayout(c)
	return r, err
}

// relative spells a path from the config as those of files are spelt.
func (r *repository) relative(name string) string {
	return repo.Rel(r.config.Root, r.config.Abs(name))
}
