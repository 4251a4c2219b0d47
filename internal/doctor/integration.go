package doctor

import (
	"cmp"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/repo/source"
)

func (e *examination) integration() (Tier, error) {
	needs, err := e.goNeeds("integration.flags", e.config.Integration.Flags)
	if err != nil {
		return Tier{}, err
	}
	ryuk, err := docker.DecideRyuk(e.config, e.env)
	if err != nil {
		return Tier{}, err
	}
	containers, imageNeeds := slices.ContainsFunc(e.files, source.ContainerImports.UsedBy), e.imageNeeds("integration")
	tier := Tier{Needs: slices.Concat(needs,
		[]Need{e.engineNeed(containers || e.config.Docker.Required || len(imageNeeds) > 0), e.ryukNeed(ryuk)},
		imageNeeds,
		[]Need{e.envtestNeed().neededIf(slices.ContainsFunc(e.files, source.EnvtestImports.UsedBy))},
	)}
	if !slices.ContainsFunc(e.files, e.layout.InIntegrationTier) {
		tier.Absent = "no Go file has the tag or lies in integration.packages"
	}
	return tier, nil
}

// envtestNeed looks for each program where controller-runtime does.
func (e *examination) envtestNeed() Need {
	const name, cure = "envtest assets", `install setup-envtest, then: export KUBEBUILDER_ASSETS="$(setup-envtest use -p path)"`
	variables := e.config.Integration.Env
	assets := e.variable(variables, "KUBEBUILDER_ASSETS")
	var lacking, dirs []string
	for _, program := range []string{"etcd", "kube-apiserver"} {
		own := e.variable(variables, "TEST_ASSET_"+strings.ToUpper(strings.ReplaceAll(program, "-", "_")))
		file := cmp.Or(own, filepath.Join(cmp.Or(assets, "/usr/local/kubebuilder/bin"), program))
		if _, err := exec.LookPath(file); err != nil {
			lacking = append(lacking, file)
		}
		dirs = append(dirs, path.Dir(filepath.ToSlash(file)))
	}
	switch {
	case assets != "" && !filepath.IsAbs(assets):
		return Need{name, Missing, "KUBEBUILDER_ASSETS is the relative path " + assets, "make it absolute, since each package's tests run in their own folder"}
	case len(lacking) == 0:
		return Need{Name: name, Status: OK, Found: strings.Join(slices.Compact(dirs), " and ")}
	case assets == "":
		return Need{name, Missing, "KUBEBUILDER_ASSETS is not set", cure}
	}
	return Need{name, Missing, "no program at " + strings.Join(lacking, " or "), cure}
}
