package config

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
)

// LocalFileName is the name of one person's settings for one repository, in its root.
const LocalFileName = "plextest.local.yaml"

// UserFileVariable moves the user's own config file, or turns it off.
const UserFileVariable = "PLEXTEST_USER_CONFIG"

// FindUserFile returns the path of the user's own config file, or "" if there is none.
// It is under ~/.config on every system, as git's is.
func FindUserFile(getenv func(string) string) string {
	switch named := getenv(UserFileVariable); named {
	case "":
	case "off":
		return ""
	default:
		return named
	}
	dir := getenv("XDG_CONFIG_HOME")
	if !filepath.IsAbs(dir) {
		dir = expandHome("~/.config")
	}
	dir = filepath.Join(dir, "plextest")
	if !filepath.IsAbs(dir) || !containsAny(dir, "config.yaml") {
		return ""
	}
	return filepath.Join(dir, "config.yaml")
}

// expandHome replaces a leading ~/, as a shell would have done.
func expandHome(path string) string {
	rest, found := strings.CutPrefix(path, "~/")
	if !found {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		debuglog.Dropped(err, "find the home directory")
		return path
	}
	return filepath.Join(home, rest)
}

// readPersonalFiles returns the layers of the user's own file and the local file, lowest first.
func (c *Config) readPersonalFiles() ([]layer, error) {
	var files []file
	if c.sources.UserFile != "" {
		path := resolve(c.sources.Cwd, c.sources.UserFile)
		files = append(files, file{path: path, shown: path, kind: FromPersonalFile})
	}
	local := filepath.Join(c.Root, LocalFileName)
	if containsAny(c.Root, LocalFileName) && local != c.File {
		files = append(files, file{path: local, shown: c.relativeToCwd(local), kind: FromPersonalFile})
	} else if misspelt := "plextest.local.yml"; containsAny(c.Root, misspelt) {
		return nil, fault.Usage("%s would be ignored; rename it to %s", filepath.Join(c.Root, misspelt), LocalFileName)
	}
	var layers []layer
	for _, f := range files {
		top, err := c.read(f)
		if err != nil {
			return nil, err
		}
		layers = append(layers, top)
		c.PersonalFiles = append(c.PersonalFiles, f.shown)
	}
	return layers, nil
}

// warnOfOverriddenProfiles matters because the report would still carry the profile's name.
func (c *Config) warnOfOverriddenProfiles(profiles []layer) {
	for _, profile := range profiles {
		for _, key := range slices.Sorted(maps.Keys(profile)) {
			winner := c.settings[key]
			if winner == nil || winner.below != nil {
				continue
			}
			if origin := winner.origin(); origin.Kind == FromPersonalFile && origin.Profile == "" {
				c.warn(fmt.Sprintf("%s overrides %s of the profile %s", origin, key, profile[key].origin().Profile))
			}
		}
	}
}
