//go:build integration

package integration

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestIndependentImagesBuildAtOnce(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, `
-- plextest.yaml --
images: [{name: {{prefix}}a}, {name: {{prefix}}b}]
-- Dockerfile --
FROM scratch
COPY Dockerfile /
-- bin/docker --
#!/bin/sh
# Holds each build back until both have been started.
if [ "$2" != --help ]; then
	touch "$MARKS/$$"
	until [ "$(ls "$MARKS" | wc -l)" -eq 2 ]; do sleep 0.05; done
fi
exec "$REAL_DOCKER" "$@"
`)
	r.UseDockerWrapper()
	r.Run("images").Exits(0)
	r.WantBuilt("image a", "image b")
}
