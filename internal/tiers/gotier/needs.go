package gotier

import (
	"context"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers"
)

// ToolchainNeed is the go command, modules that it can load, and the C compiler that -race
// needs. It blocks no job, since planning has failed by then, through the same checks.
func ToolchainNeed(req tiers.Request, spec Spec) (tiers.Need, error) {
	req = req.WithBuildEnv(spec.Settings.BuildEnv)
	flags, err := readFlags(req, gocmd.Env{"GOFLAGS": req.Host.Env.Get("GOFLAGS")}, spec.Settings.Flags)
	return tiers.Need{Check: func(ctx context.Context) []tiers.Finding {
		settings, err := req.Workspace.GoEnvOutside(ctx)
		if err != nil {
			return []tiers.Finding{tiers.MissingBecause("go", err, gocmd.InstallGo)}
		}
		found := []tiers.Finding{releaseFinding(req, settings)}
		if found[0].Status == tiers.NeedOK {
			found = append(found, moduleFindings(ctx, req, spec, settings)...)
		}
		// On macOS the race detector does without cgo.
		if flags.On("race") && runtime.GOOS != "darwin" {
			found = append(found, compilerFinding(settings))
		}
		return found
	}}, err
}

func releaseFinding(req tiers.Request, settings gocmd.Env) tiers.Finding {
	path, _ := exec.LookPath("go")
	have := settings.Release() + " " + path
	want, by := newestGoWanted(req)
	if !settings.AtLeast(want) {
		have = fmt.Sprintf("%s, but %s asks for %s", have, by, want)
		if !strings.HasSuffix(settings["GOTOOLCHAIN"], "auto") {
			return tiers.Missing("go", have, "install that release, or set GOTOOLCHAIN=auto")
		}
		if err := (gocmd.Env{"GOVERSION": want}).CheckVersion(); err == nil {
			return tiers.Warning("go", have, "let go download that release on the first run, or install it")
		}
	}
	if err := settings.CheckVersion(); err != nil {
		return tiers.MissingBecause("go", err, gocmd.InstallGo)
	}
	return tiers.OK("go", have)
}

func newestGoWanted(req tiers.Request) (want, by string) {
	found, _ := req.Workspace.Modules() // The plan reports the error.
	for _, module := range found {
		if req.Config.Excludes(module.Dir) {
			continue
		}
		for _, name := range []string{filepath.Join(module.Dir, "go.mod"), module.Workspace} {
			data, _ := os.ReadFile(name)
			parsed, err := modfile.ParseLax(name, data, nil)
			if err == nil && parsed.Go != nil && version.Compare("go"+parsed.Go.Version, want) > 0 {
				want = "go" + parsed.Go.Version
				by = repo.Rel(req.Config.Root, name)
			}
		}
	}
	return want, by
}

func compilerFinding(settings gocmd.Env) tiers.Finding {
	const name = "C compiler"
	compiler, _, _ := strings.Cut(settings["CC"], " ")
	path, err := exec.LookPath(compiler)
	switch {
	case err != nil:
		return tiers.Missing(name, "-race needs "+compiler+", which is not on PATH", "install gcc or clang")
	case settings["CGO_ENABLED"] != "1":
		return tiers.Missing(name, "-race needs cgo, which is off", "set CGO_ENABLED=1")
	}
	return tiers.OK(name, path)
}

// FileFilter chooses among the repository's files.
type FileFilter func(*source.Layout, *source.File) bool

func readSources(ctx context.Context, w *tiers.Workspace) ([]*source.File, *source.Layout, error) {
	files, err := w.Sources(ctx)
	if err != nil {
		return nil, nil, err
	}
	layout, err := w.Layout()
	return files, layout, err
}

// Uses returns the packages whose tests, as a tier builds them, reach a file that uses accepts.
func Uses(ctx context.Context, req tiers.Request, builds FileFilter, uses func(*source.File) bool) []source.Use {
	files, layout, err := readSources(ctx, req.Workspace)
	if err != nil {
		return nil // The tier's Absent reports it.
	}
	return layout.Uses(files, func(file *source.File) bool { return builds(layout, file) }, uses)
}

// AbsentUnless is the Absent of a tier that consists of the files that match.
func AbsentUnless(match FileFilter, why string) func(context.Context, tiers.Request) (string, error) {
	return func(ctx context.Context, req tiers.Request) (string, error) {
		files, layout, err := readSources(ctx, req.Workspace)
		if err != nil || slices.ContainsFunc(files, func(file *source.File) bool { return match(layout, file) }) {
			return "", err
		}
		return why, nil
	}
}
