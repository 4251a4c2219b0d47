package docker

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var pinnedHost = regexp.MustCompile(`(?m)^[ \t]*tc\.host[ \t]*[=:][ \t]*(\S+)`)

// PinnedHost returns the tc.host of ~/.testcontainers.properties, which
// testcontainers prefers to DOCKER_HOST.
func PinnedHost(env []string) string {
	text, _ := os.ReadFile(filepath.Join(homeDir(env), ".testcontainers.properties"))
	if match := pinnedHost.FindSubmatch(text); match != nil {
		return strings.ReplaceAll(string(match[1]), `\`, "")
	}
	return ""
}
