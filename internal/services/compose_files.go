package services

import (
	"cmp"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/textfile"
)

// Compose takes the first name of each list that exists, and pairs any two.
var (
	usualFiles     = []string{"compose.yaml", "compose.yml", "docker-compose.yml", "docker-compose.yaml"}
	usualOverrides = []string{
		"compose.override.yml", "compose.override.yaml", "docker-compose.override.yml", "docker-compose.override.yaml",
	}
)

// ComposeFiles returns the absolute files that a tier's compose reads. They are those
// that docker compose would read in the root, with compose.file as its --file.
func ComposeFiles(c *config.Config, settings config.TierServices, env environ.Env) ([]string, error) {
	exists := func(name string) bool {
		info, err := os.Stat(c.Abs(name))
		return err == nil && !info.IsDir()
	}
	key := settings.Tier + ".compose.file"
	cure := "correct the name"
	var names []string
	if settings.Compose.File != "" {
		names = []string{settings.Compose.File}
	} else if list := composeSetting(c, env, "COMPOSE_FILE"); list != "" {
		separator := cmp.Or(composeSetting(c, env, "COMPOSE_PATH_SEPARATOR"), string(os.PathListSeparator))
		names = strings.Split(list, separator)
		cure = "correct COMPOSE_FILE, or name the file here"
	} else if i := slices.IndexFunc(usualFiles, exists); i >= 0 {
		names = []string{usualFiles[i]}
		if j := slices.IndexFunc(usualOverrides, exists); j >= 0 {
			names = append(names, usualOverrides[j])
		}
	} else {
		return nil, c.Invalid(key, "there is no compose.yaml in %s; name the file", c.Root)
	}
	var files []string
	for _, name := range names {
		if !exists(name) {
			return nil, c.Invalid(key, "there is no file %s in %s; %s", name, c.Root, cure)
		}
		files = append(files, c.Abs(name))
	}
	return files, nil
}

// dotEnvLine matches a name, and a value in double quotes, in single quotes or before a comment.
var dotEnvLine = regexp.MustCompile(`^\s*(?:export\s+)?(\w+)\s*[=:]\s*(?:"([^"]*)".*|'([^']*)'.*|(.*?)(?:\s+#.*)?)$`)

// composeSetting returns a variable of Compose's own, from the environment or else from the root's .env.
func composeSetting(c *config.Config, env environ.Env, name string) string {
	values := map[string]string{}
	lookUp := func(name string) string {
		name, fallback, _ := strings.Cut(name, ":-")
		return cmp.Or(env.Get(name), values[name], fallback)
	}
	// Compose itself reports a file that it cannot read.
	data, _ := os.ReadFile(c.Abs(".env"))
	for line := range strings.Lines(string(textfile.Decode(data))) {
		if match := dotEnvLine.FindStringSubmatch(strings.TrimSpace(line)); match != nil {
			values[match[1]] = cmp.Or(match[3], os.Expand(match[2]+match[4], lookUp))
		}
	}
	return lookUp(name)
}
