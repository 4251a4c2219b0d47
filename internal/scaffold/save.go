package scaffold

import (
	"cmp"
	"errors"
	"os"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
)

// Save writes the config file of c's repository, unless there is one.
func Save(c *config.Config, text []byte) (path string, err error) {
	path = cmp.Or(c.File, c.Abs(config.FileName))
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, os.ErrExist) {
		return "", fault.Usage("%s exists, and is left as it is; to see what init would write, add --dry-run", path)
	}
	if err != nil {
		return "", fault.Environment("%w; to print the config instead, add --dry-run", err)
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Close()); err != nil {
		// Half a file would keep the next try from writing a whole one.
		_ = os.Remove(path)
		return "", fault.Environment("cannot write %s: %w", path, err)
	}
	return path, nil
}
