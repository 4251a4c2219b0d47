package config

import (
	"fmt"
	"strings"
)

// Services are what any tier can have started before its tests and stopped after them.
type Services struct {
	Compose  Compose  `yaml:"compose"`
	Setup    []string `yaml:"setup"`
	Teardown []string `yaml:"teardown"`
}

// Compose chooses services of a compose file.
type Compose struct {
	File     string   `yaml:"file"`
	Services []string `yaml:"services"`
	Profiles []string `yaml:"profiles"`
}

// Used reports whether any key asks for compose.
func (c Compose) Used() bool { return c.File != "" || len(c.Services) > 0 || len(c.Profiles) > 0 }

func (c *Config) validateCommands(key string, commands []string) error {
	for i, command := range commands {
		if strings.TrimSpace(command) == "" {
			return c.Invalid(fmt.Sprint(key, ".", i), "is empty; write a shell command or remove the item")
		}
	}
	return nil
}
