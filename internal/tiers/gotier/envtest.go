package gotier

import (
	"cmp"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers"
)

const envtestAssets = "envtest assets"

// EnvtestFinding says whether the tests that use envtest will find its programs,
// given the tier's variables and set-up commands.
func EnvtestFinding(uses []source.Use, env environ.Env, setup []string) tiers.Finding {
	setsVariable := func(command string) bool { return strings.Contains(command, "KUBEBUILDER_ASSETS") }
	if i := slices.IndexFunc(setup, setsVariable); i >= 0 {
		if _, err := exec.LookPath("setup-envtest"); err != nil && strings.Contains(setup[i], "$(setup-envtest ") {
			return tiers.Missing(envtestAssets, "the tier's setup runs setup-envtest, which is not on PATH",
				"go install sigs.k8s.io/controller-runtime/tools/setup-envtest@latest")
		}
		return tiers.OK(envtestAssets, "the tier's setup sets KUBEBUILDER_ASSETS")
	}
	assets := env.Get("KUBEBUILDER_ASSETS")
	if strings.Contains(assets, "${{") {
		return tiers.Warning(envtestAssets, "KUBEBUILDER_ASSETS is "+assets+", which only a run fills in",
			"see that it names a folder with etcd and kube-apiserver")
	}
	found := findEnvtestPrograms(env)
	// The variable wins over what the tests say.
	findOwn := len(uses) > 0 && !slices.ContainsFunc(uses, reliesOnTheVariable)
	if found.Status == tiers.NeedMissing && assets == "" && findOwn {
		return tiers.Warning(envtestAssets,
			"KUBEBUILDER_ASSETS is not set, so "+uses[0].File.Path+" has to find or download them itself", found.Cure)
	}
	return found
}

func reliesOnTheVariable(use source.Use) bool {
	text, _ := use.File.Text()
	return !strings.Contains(text, "BinaryAssetsDirectory") && !strings.Contains(text, "DownloadBinaryAssets")
}

// findEnvtestPrograms looks for each program where controller-runtime does.
func findEnvtestPrograms(env environ.Env) tiers.Finding {
	const name = envtestAssets
	const cure = `install setup-envtest, then: export KUBEBUILDER_ASSETS="$(setup-envtest use -p path)"`
	assets := env.Get("KUBEBUILDER_ASSETS")
	var lacking, dirs []string
	for _, program := range []string{"etcd", "kube-apiserver"} {
		own := env.Get("TEST_ASSET_" + strings.ToUpper(strings.ReplaceAll(program, "-", "_")))
		file := cmp.Or(own, filepath.Join(cmp.Or(assets, "/usr/local/kubebuilder/bin"), program))
		if _, err := exec.LookPath(file); err != nil {
			lacking = append(lacking, file)
		}
		dirs = append(dirs, path.Dir(filepath.ToSlash(file)))
	}
	switch {
	case assets != "" && !filepath.IsAbs(assets):
		return tiers.Missing(name, "KUBEBUILDER_ASSETS is the relative path "+assets,
			"make it absolute, since each package's tests run in their own folder")
	case len(lacking) == 0:
		return tiers.OK(name, strings.Join(slices.Compact(dirs), " and "))
	case assets == "":
		return tiers.Missing(name, "KUBEBUILDER_ASSETS is not set", cure)
	}
	return tiers.Missing(name, "no program at "+strings.Join(lacking, " or "), cure)
}
