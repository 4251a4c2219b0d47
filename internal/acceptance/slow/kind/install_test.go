//go:build integration && full

package kind

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// Both ways install what is committed, not the work tree.
func TestAnInstalledBinaryRunsTheExample(t *testing.T) {
	for name, install := range map[string]func(machine *Repo) (version string){
		"from a git URL": func(machine *Repo) string {
			machine.Tool("make", "-C", "source", "install").Exits(0)
			return "plextest version "
		},
		"from a module package": func(machine *Repo) string {
			release := module.Version{Path: "github.com/plextest/plextest", Version: "v0.1.0"}
			var packed bytes.Buffer
			Must(machine.T, zip.CreateFromDir(&packed, release, machine.Path("source")))
			at := "proxy/" + release.Path + "/@v/"
			machine.Write(at+"list", release.Version+"\n")
			machine.Write(at+"v0.1.0.info", `{"Version": "v0.1.0"}`)
			machine.Write(at+"v0.1.0.mod", machine.Read("source/go.mod"))
			machine.Write(at+"v0.1.0.zip", packed.String())
			// A module cache of its own keeps the made-up release out of the real one.
			downloads := strings.TrimSpace(machine.Tool("go", "env", "GOMODCACHE").Exits(0).Stdout) + "/cache/download"
			machine.Setenv("GOPROXY=file://"+machine.Path("proxy")+",file://"+downloads, "GOSUMDB=off",
				"GOMODCACHE="+machine.Path("modules"))
			machine.Tool("go", "install", "-modcacherw", release.Path+"/cmd/plextest@v0.1.0").Exits(0)
			return "plextest version v0.1.0"
		},
	} {
		t.Run(name, func(t *testing.T) {
			machine := NewRepo(t, "")
			machine.Setenv("GOBIN=" + machine.Path("bin"))
			machine.Tool("git", "clone", "--quiet", "file://"+Checkout, "source").Exits(0)
			version := install(machine)

			project := kindRepo(t, "")
			Must(t, os.CopyFS(project.Dir, os.DirFS(machine.Path("source/examples/greeter"))))
			Must(t, os.RemoveAll(machine.Path("source")))
			project.Tool(machine.Path("bin/plextest"), "version").Exits(0).Shows(version)
			o := project.Tool(machine.Path("bin/plextest"), "all").Exits(0).Shows("PASS: 6 passed, 0 failed")
			wantClusterGone(project, clusterIn(t, o.Output))
		})
	}
}
