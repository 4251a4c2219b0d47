package integration

import (
	"cmp"
	"context"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

func needs(s *tiers.Session) ([]tiers.Need, error) {
	c, env := s.Config, s.EnvWith(s.Config.Integration.Env)
	toolchain, err := gotier.ToolchainNeed(s, c.Integration.Flags)
	if err != nil {
		return nil, err
	}
	ryuk, err := docker.DecideRyuk(c, env)
	imported := func(ctx context.Context, imports source.Imports) bool {
		found, _ := gotier.AnyFile(ctx, s, func(_ *source.Layout, file *source.File) bool { return imports.UsedBy(file) })
		return found
	}
	hasImages := containers.HasImages(c, name)
	all := []tiers.Need{
		toolchain,
		containers.EngineNeed(s, env, c.Docker.Required, func(ctx context.Context) bool { return hasImages || imported(ctx, source.ContainerImports) }),
		containers.RyukNeed(s, env, ryuk),
	}
	if hasImages {
		all = append(all, containers.BuilderNeed(env))
	}
	return append(all, tiers.Need{Check: tiers.Single(func(ctx context.Context) tiers.Finding {
		return envtestFinding(env).NeededIf(imported(ctx, source.EnvtestImports))
	})}), err
}

// envtestFinding looks for each program where controller-runtime does.
func envtestFinding(env []string) tiers.Finding {
	const name, cure = "envtest assets", `install setup-envtest, then: export KUBEBUILDER_ASSETS="$(setup-envtest use -p path)"`
	assets := docker.Getenv(env, "KUBEBUILDER_ASSETS")
	var lacking, dirs []string
	for _, program := range []string{"etcd", "kube-apiserver"} {
		own := docker.Getenv(env, "TEST_ASSET_"+strings.ToUpper(strings.ReplaceAll(program, "-", "_")))
		file := cmp.Or(own, filepath.Join(cmp.Or(assets, "/usr/local/kubebuilder/bin"), program))
		if _, err := exec.LookPath(file); err != nil {
			lacking = append(lacking, file)
		}
		dirs = append(dirs, path.Dir(filepath.ToSlash(file)))
	}
	switch {
	case assets != "" && !filepath.IsAbs(assets):
		return tiers.Gap(name, "KUBEBUILDER_ASSETS is the relative path "+assets, "make it absolute, since each package's tests run in their own folder")
	case len(lacking) == 0:
		return tiers.Met(name, strings.Join(slices.Compact(dirs), " and "))
	case assets == "":
		return tiers.Gap(name, "KUBEBUILDER_ASSETS is not set", cure)
	}
	return tiers.Gap(name, "no program at "+strings.Join(lacking, " or "), cure)
}
