package integration

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/tiers"
)

const library = "github.com/testcontainers/testcontainers-go"

// sessionNeed says how the containers of each module that uses testcontainers-go are told from those of others.
func sessionNeed(req tiers.Request) tiers.Need {
	return tiers.Need{Check: func(context.Context) (findings []tiers.Finding) {
		found, _ := req.Workspace.Modules() // The plan reports a module that cannot be read.
		for _, module := range found {
			file := filepath.Join(module.Dir, "go.mod")
			if version := libraryVersion(file); version != "" {
				finding := sessionFinding(version, repo.Rel(req.Config.Root, file), req.Config.Integration.Flags)
				findings = append(findings, finding)
			}
		}
		return findings
	}}
}

func libraryVersion(file string) string {
	data, _ := os.ReadFile(file)
	if parsed, err := modfile.ParseLax(file, data, nil); err == nil {
		for _, required := range parsed.Require {
			if required.Mod.Path == library {
				return required.Mod.Version
			}
		}
	}
	return ""
}

func sessionFinding(version, file string, flags []string) tiers.Finding {
	const name, cure = "testcontainers", "go get " + library + "@v0.44.0 or later"
	have := version + " in " + file
	if docker.SupportsSessionID(version) {
		return tiers.OK(name, have+", which marks all that it makes as this run's")
	}
	for _, flag := range flags {
		if flag, _, _ := strings.Cut(strings.TrimLeft(flag, "-"), "="); flag == "exec" {
			return tiers.Warning(name, have+", whose containers may not be known as this run's under -exec", cure)
		}
	}
	if docker.ThisProcess().PID == 0 {
		return tiers.Warning(name, have+", whose containers are not known as this run's on this system", cure)
	}
	return tiers.OK(name,
		have+": a test's containers are known as this run's, but not those of a program that it starts")
}
