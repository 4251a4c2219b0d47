package config

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/mod/semver"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/version"
)

// checkRequires returns an error if the running plextest is older than a file requires.
// If the build has no version to compare, it returns a warning instead.
func (d *decoder) checkRequires(content *yaml.Node, running version.Version) (warning string, err error) {
	node := valueOf(content, "requires")
	if node == nil || node.Value == "" || node.Tag == "!!null" {
		return "", nil
	}
	required := "v" + strings.TrimPrefix(node.Value, "v")
	if !semver.IsValid(required) {
		return "", d.errorf(node, "requires", "want the oldest version that will do, such as v1.2.3, not %s",
			describe(node))
	}
	needs := fmt.Sprintf("%s: this config requires plextest %s or later", d.where(node), required)
	install := "go install " + version.Command + "@" + required
	if !running.IsKnown() {
		return fmt.Sprintf("%s, and this build has no version to compare; if it is older, run: %s", needs, install), nil
	}
	if semver.Compare(string(running), required) < 0 {
		return "", fault.Usage("%s, and this is %s; run: %s", needs, running, install)
	}
	return "", nil
}
