package scaffold

import (
	"fmt"

	"github.com/plextest/plextest/internal/version"
)

// WithRequires makes a config require the running plextest, if that is a release which others can install.
func WithRequires(text []byte, running version.Version) []byte {
	if !running.IsRelease() {
		return text
	}
	return append(fmt.Appendf(nil, "requires: %s\n\n", running), text...)
}
