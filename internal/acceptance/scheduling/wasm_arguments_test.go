//go:build integration && full

package scheduling

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// This compiles the standard library for js/wasm, whose arguments and variables may take only 8 KB.
func TestASelectionFitsTheArgumentsOfWasm(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+scatteredTests(400))
	wasm := filepath.Join(strings.TrimSpace(r.Tool("go", "env", "GOROOT").Exits(0).Stdout), "lib", "wasm")
	r.Setenv("GOOS=js", "GOARCH=wasm", "PATH="+os.Getenv("PATH")+string(os.PathListSeparator)+wasm)
	r.Run("unit", "--shard=1/2").Exits(0).Shows("200 passed")
	r.Setenv("BROKEN=1")
	r.Run("unit").Exits(1).Shows("200 passed, 200 failed")
	r.Setenv("BROKEN=")
	r.Run("unit", "--failed").Exits(0).Shows("200 passed")
}
