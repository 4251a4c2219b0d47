//go:build integration && full

package acceptance

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// This compiles the standard library for js/wasm, whose arguments and variables may take only 8 KB.
func TestASelectionFitsTheArgumentsOfWasm(t *testing.T) {
	r := newRepo(t, goMod+scatteredTests(400))
	wasm := filepath.Join(strings.TrimSpace(r.tool("go", "env", "GOROOT").exits(0).stdout), "lib", "wasm")
	r.setenv("GOOS=js", "GOARCH=wasm", "PATH="+os.Getenv("PATH")+string(os.PathListSeparator)+wasm)
	r.run("unit", "--shard=1/2").exits(0).shows("200 passed")
	r.setenv("BROKEN=1")
	r.run("unit").exits(1).shows("200 passed, 200 failed")
	r.setenv("BROKEN=")
	r.run("unit", "--failed").exits(0).shows("200 passed")
}
