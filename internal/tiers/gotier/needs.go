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

	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers"
)

// ToolchainNeed is the go command, and the C compiler that -race takes. It blocks
// no job, since planning has met any gap by then, through the same checks.
func ToolchainNeed(s *tiers.Session, configured []string) (tiers.Need, error) {
	flags, err := readFlags(s, gotest.GoEnv{"GOFLAGS": s.Env.Get("GOFLAGS")}, configured)
	return tiers.Need{Check: func(ctx context.Context) []tiers.Finding {
		settings, err := tiers.Shared(s, "go env outside", func() (gotest.GoEnv, error) { return readToolchainOutside(ctx, s) })
		if err != nil {
			return []tiers.Finding{tiers.GapOfError("go", err, gotest.InstallGo)}
		}
		found := []tiers.Finding{releaseFinding(s, settings)}
		// On macOS the race detector does without cgo.
		if flags.On("race") && runtime.GOOS != "darwin" {
			found = append(found, compilerFinding(settings))
		}
		return found
	}}, err
}

func releaseFinding(s *tiers.Session, settings gotest.GoEnv) tiers.Finding {
	path, _ := exec.LookPath("go")
	have := settings.Release() + " " + path
	want, by := newestGoWanted(s)
	if !settings.AtLeast(want) {
		have = fmt.Sprintf("%s, but %s asks for %s", have, by, want)
		if !strings.HasSuffix(settings["GOTOOLCHAIN"], "auto") {
			return tiers.Gap("go", have, "install that release, or set GOTOOLCHAIN=auto")
		}
		if err := (gotest.GoEnv{"GOVERSION": want}).CheckVersion(); err == nil {
			return tiers.Doubt("go", have, "let go download that release on the first run, or install it")
		}
	}
	if err := settings.CheckVersion(); err != nil {
		return tiers.GapOfError("go", err, gotest.InstallGo)
	}
	return tiers.Met("go", have)
}

func newestGoWanted(s *tiers.Session) (want, by string) {
	found, _ := modules.Find(s.Config.Root, s.Env.Get("GOWORK"))
	for _, module := range found {
		for _, name := range []string{filepath.Join(module.Dir, "go.mod"), module.Workspace} {
			data, _ := os.ReadFile(name)
			if parsed, err := modfile.ParseLax(name, data, nil); err == nil && parsed.Go != nil &&
				version.Compare("go"+parsed.Go.Version, want) > 0 {
				want, by = "go"+parsed.Go.Version, repo.Rel(s.Config.Root, name)
			}
		}
	}
	return want, by
}

func compilerFinding(settings gotest.GoEnv) tiers.Finding {
	const name = "C compiler"
	compiler, _, _ := strings.Cut(settings["CC"], " ")
	path, err := exec.LookPath(compiler)
	switch {
	case err != nil:
		return tiers.Gap(name, "-race needs "+compiler+", which is not on PATH", "install gcc or clang")
	case settings["CGO_ENABLED"] != "1":
		return tiers.Gap(name, "-race needs cgo, which is off", "set CGO_ENABLED=1")
	}
	return tiers.Met(name, path)
}

// AnyFile reports whether one of the repository's files matches.
func AnyFile(ctx context.Context, s *tiers.Session, match func(*source.Layout, *source.File) bool) (bool, error) {
	files, layout, err := readSources(ctx, s)
	return err == nil && slices.ContainsFunc(files, func(file *source.File) bool { return match(layout, file) }), err
}

func readSources(ctx context.Context, s *tiers.Session) ([]*source.File, *source.Layout, error) {
	files, err := s.Sources(ctx)
	if err != nil {
		return nil, nil, err
	}
	layout, err := tiers.Shared(s, "layout", func() (*source.Layout, error) { return source.NewLayout(s.Config) })
	return files, layout, err
}

// Uses returns the packages whose tests, as a tier builds them, reach a file that uses accepts.
func Uses(ctx context.Context, s *tiers.Session, builds func(*source.Layout, *source.File) bool, uses func(*source.File) bool) []source.Use {
	files, layout, err := readSources(ctx, s)
	if err != nil {
		return nil // The tier's Absent reports it.
	}
	return layout.Uses(files, func(file *source.File) bool { return builds(layout, file) }, uses)
}

// AbsentUnless is the Absent of a tier that consists of the files that match.
func AbsentUnless(match func(*source.Layout, *source.File) bool, why string) func(context.Context, *tiers.Session) (string, error) {
	return func(ctx context.Context, s *tiers.Session) (string, error) {
		if found, err := AnyFile(ctx, s, match); found || err != nil {
			return "", err
		}
		return why, nil
	}
}
