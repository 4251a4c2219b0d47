package config

import (
	"errors"
	"fmt"
	"os"
	"path"
	"strings"
	"time"
)

// ScriptSuffix ends the file name of every script test.
const ScriptSuffix = "_test.sh"

// Script configures the script tier.
type Script struct {
	Services `yaml:",inline"`
	Dir      string            `yaml:"dir"`
	Workdir  string            `yaml:"workdir"`
	Bats     bool              `yaml:"bats"`
	Commands []ScriptCommand   `yaml:"commands"`
	Build    string            `yaml:"build"`
	Binary   string            `yaml:"binary"`
	Env      map[string]string `yaml:"env"`
	Timeout  time.Duration     `yaml:"timeout"`
	Budget   Budget            `yaml:"budget"`
}

// ScriptCommand is a shell command that is a test, of the script tier or the E2E tier.
type ScriptCommand struct {
	// Name is the test's name in reports and on the command line.
	Name string `yaml:"name"`
	// Run is a shell command, which starts in the root.
	Run string `yaml:"run"`
}

func (c *Config) validateScript() error {
	if c.Script.Dir == "" {
		return c.Invalid("script.dir", "is empty; name the folder that holds the *_test.sh files")
	}
	return c.validateTestCommands("script.commands", c.Script.Commands)
}

func (c *Config) validateTestCommands(list string, commands []ScriptCommand) error {
	named := map[string]bool{}
	for i, command := range commands {
		switch key := fmt.Sprintf("%s.%d.", list, i); {
		case strings.TrimSpace(command.Name) == "":
			return c.Invalid(key+"name", "a command needs a name, under which its results are shown")
		case named[command.Name]:
			return c.Invalid(key+"name", "an earlier command is also called %s; give each its own name", command.Name)
		case strings.TrimSpace(command.Run) == "":
			return c.Invalid(key+"run", "is empty; write a shell command or remove the item")
		}
		named[command.Name] = true
	}
	return nil
}

func (c *Config) validateVariableNames(key string, variables map[string]string) error {
	for name := range variables {
		if name == "" || strings.ContainsAny(name, "=\x00") {
			return c.Invalid(key, "%q cannot be the name of a variable; write NAME: value", name)
		}
	}
	return nil
}

// ScriptDir returns the absolute script.dir, or "" if that is the default and does not exist.
func (c *Config) ScriptDir() (string, error) {
	return c.tierDir("script.dir", c.Script.Dir, "scripts")
}

// ScriptWorkdir returns the absolute directory in which scripts start.
func (c *Config) ScriptWorkdir() (string, error) {
	return c.existingDir("script.workdir", c.Script.Workdir)
}

// tierDir distinguishes an absent tier, whose default directory is missing, from a mistyped directory.
func (c *Config) tierDir(key, dir, defaultDir string) (string, error) {
	info, err := os.Stat(c.Abs(dir))
	missing := errors.Is(err, os.ErrNotExist) || (err == nil && !info.IsDir())
	if missing && path.Clean(dir) == defaultDir {
		return "", nil
	}
	return c.existingDir(key, dir)
}

func (c *Config) existingDir(key, dir string) (string, error) {
	switch info, err := os.Stat(c.Abs(dir)); {
	case errors.Is(err, os.ErrNotExist):
		return "", c.Invalid(key, "there is no folder %s in %s; create it or correct the name", dir, c.Root)
	case err != nil:
		return "", c.Invalid(key, "%v", err)
	case !info.IsDir():
		return "", c.Invalid(key, "%s is a file; name a folder", dir)
	}
	return c.Abs(dir), nil
}
