package scaffold

import (
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/textfile"
)

// IgnoreLocalFile adds plextest.local.yaml to the root's .gitignore, unless a line there names it.
func IgnoreLocalFile(c *config.Config) (added bool, err error) {
	path := c.Abs(".gitignore")
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return false, err
	}
	text := string(textfile.Decode(data))
	namesIt := func(line string) bool { return strings.TrimLeft(strings.TrimSpace(line), "!/") == config.LocalFileName }
	if slices.ContainsFunc(strings.Split(text, "\n"), namesIt) {
		return false, nil
	}
	newline := "\n"
	if strings.Contains(string(data), "\r\n") {
		newline = "\r\n"
	}
	line := "/" + config.LocalFileName + newline
	if text != "" && !strings.HasSuffix(text, "\n") {
		line = newline + line
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return false, err
	}
	_, err = file.WriteString(line)
	return true, errors.Join(err, file.Close())
}
