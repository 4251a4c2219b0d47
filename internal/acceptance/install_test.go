//go:build integration && full

package acceptance

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"
)

// Both ways install what is committed, not the work tree.
func TestAnInstalledBinaryRunsTheExample(t *testing.T) {
	checkout, err := filepath.Abs("../..")
	must(t, err)
	for name, install := range map[string]func(machine *repo) (version string){
		"from a git URL": func(machine *repo) string {
			machine.tool("make", "-C", "source", "install").exits(0)
			return "plextest version "
		},
		"from a module package": func(machine *repo) string {
			release := module.Version{Path: "github.com/plextest/plextest", Version: "v0.1.0"}
			var packed bytes.Buffer
			must(machine.t, zip.CreateFromDir(&packed, release, machine.path("source")))
			at := "proxy/" + release.Path + "/@v/"
			machine.write(at+"list", release.Version+"\n")
			machine.write(at+"v0.1.0.info", `{"Version": "v0.1.0"}`)
			machine.write(at+"v0.1.0.mod", machine.read("source/go.mod"))
			machine.write(at+"v0.1.0.zip", packed.String())
			// A module cache of its own keeps the made-up release out of the real one.
			downloads := strings.TrimSpace(machine.tool("go", "env", "GOMODCACHE").exits(0).stdout) + "/cache/download"
			machine.setenv("GOPROXY=file://"+machine.path("proxy")+",file://"+downloads, "GOSUMDB=off", "GOMODCACHE="+machine.path("modules"))
			machine.tool("go", "install", "-modcacherw", release.Path+"/cmd/plextest@v0.1.0").exits(0)
			return "plextest version v0.1.0"
		},
	} {
		t.Run(name, func(t *testing.T) {
			machine := newRepo(t, "")
			machine.setenv("GOBIN=" + machine.path("bin"))
			machine.tool("git", "clone", "--quiet", "file://"+checkout, "source").exits(0)
			version := install(machine)

			project := kindRepo(t, "")
			must(t, os.CopyFS(project.dir, os.DirFS(machine.path("source/examples/greeter"))))
			must(t, os.RemoveAll(machine.path("source")))
			project.tool(machine.path("bin/plextest"), "version").exits(0).shows(version)
			o := project.tool(machine.path("bin/plextest"), "all").exits(0).shows("PASS: 6 passed, 0 failed")
			wantClusterGone(project, clusterIn(t, o.output))
		})
	}
}
