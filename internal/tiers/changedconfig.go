package tiers

import (
	"path/filepath"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/runner"
)

// orConfigChanged selects every job if the config has changed, come or gone, since it can change how any test runs.
func orConfigChanged(c *config.Config, changes *repo.Changes, otherwise Reasons) Reasons {
	files := []string{c.File, filepath.Join(c.Root, config.FileName), filepath.Join(c.Root, config.LocalFileName)}
	for _, file := range files {
		if changes.Has(file) {
			reason := repo.Rel(c.Root, file) + " changed, which says how the tests run"
			return func(*runner.Job) string { return reason }
		}
	}
	return otherwise
}
