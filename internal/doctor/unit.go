package doctor

import (
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
)

func (e *examination) unit() (Tier, error) {
	needs, err := e.goNeeds("unit.flags", e.config.Unit.Flags)
	tier := Tier{Needs: needs}
	if !slices.ContainsFunc(e.files, (*source.File).IsGoTest) {
		tier.Absent = "no Go tests"
	}
	// Some repositories let untagged tests start containers.
	if slices.ContainsFunc(e.files, func(file *source.File) bool {
		return source.ContainerImports.UsedBy(file) && file.IsGoTest() && !e.layout.InIntegrationTier(file)
	}) {
		tier.Needs = append(tier.Needs, e.engineNeed(true))
	}
	return tier, err
}

func (e *examination) goNeeds(key string, configured []string) ([]Need, error) {
	flags, err := goflags.Parse(e.config.Root, docker.Getenv(e.env, "GOFLAGS"), configured, nil)
	if err != nil {
		return nil, fault.Usage("%s or GOFLAGS: %w", key, err)
	}
	needs := []Need{e.goNeed()}
	// On macOS the race detector does without cgo.
	if flags.On("race") && runtime.GOOS != "darwin" && needs[0].Status != Missing {
		needs = append(needs, e.compilerNeed())
	}
	return needs, nil
}

func (e *examination) goEnv(names ...string) (values []string, problem string) {
	answer, problem := e.ask(append([]string{"go", "env"}, names...), "GOWORK=off")
	return append(strings.Split(strings.ReplaceAll(answer, "\r", ""), "\n"), make([]string, len(names))...), problem
}

func (e *examination) examineGo() Need {
	const cure = "install Go from https://go.dev/dl and put it on PATH"
	path, err := exec.LookPath("go")
	if err != nil {
		return Need{"go", Missing, "not on PATH", cure}
	}
	values, problem := e.goEnv("GOVERSION", "GOTOOLCHAIN")
	if problem != "" {
		return Need{"go", Missing, problem, cure}
	}
	have, _, _ := strings.Cut(values[0], " ")
	want, by := e.newestGoWanted()
	if !version.IsValid(have) || version.Compare(have, want) >= 0 {
		return Need{Name: "go", Status: OK, Found: have + " " + path}
	}
	found := fmt.Sprintf("%s %s, but %s asks for %s", have, path, by, want)
	if strings.HasSuffix(values[1], "auto") {
		return Need{"go", Warning, found, "let go download that release on the first run, or install it"}
	}
	return Need{"go", Missing, found, "install that release, or set GOTOOLCHAIN=auto"}
}

func (e *examination) newestGoWanted() (want, by string) {
	found, _ := modules.Find(e.config.Root, docker.Getenv(e.env, "GOWORK"))
	for _, module := range found {
		for _, name := range []string{filepath.Join(module.Dir, "go.mod"), module.Workspace} {
			data, _ := os.ReadFile(name)
			if parsed, err := modfile.ParseLax(name, data, nil); err == nil && parsed.Go != nil &&
				version.Compare("go"+parsed.Go.Version, want) > 0 {
				want, by = "go"+parsed.Go.Version, repo.Rel(e.config.Root, name)
			}
		}
	}
	return want, by
}

func (e *examination) compilerNeed() Need {
	const name = "C compiler"
	values, _ := e.goEnv("CC", "CGO_ENABLED")
	compiler, _, _ := strings.Cut(values[0], " ")
	path, err := exec.LookPath(compiler)
	switch {
	case err != nil:
		return Need{name, Missing, "-race needs " + compiler + ", which is not on PATH", "install gcc or clang"}
	case values[1] != "1":
		return Need{name, Missing, "-race needs cgo, which is off", "set CGO_ENABLED=1"}
	}
	return Need{Name: name, Status: OK, Found: path}
}
