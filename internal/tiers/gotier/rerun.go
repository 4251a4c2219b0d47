package gotier

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/repo"
)

// rerunCommand selects by top-level name, since a subtest's can differ between runs.
func (p *Plan) rerunCommand(pkg *gotest.Package, test string) string {
	s, flags := p.session, p.engine.Flags
	pattern := pkg.ImportPath
	if dir, err := filepath.Rel(s.Cwd, pkg.Dir); err == nil && repo.Contains(s.Config.Root, pkg.Dir) {
		if pattern = filepath.ToSlash(dir); pattern != "." && !strings.HasPrefix(pattern, "..") {
			pattern = "./" + pattern
		}
	}
	if !pkg.Loaded() {
		pattern += "/..."
	}
	args := flags.Typed("run", "bench", "coverprofile", "json")
	if strings.HasPrefix(test, "Benchmark") {
		args = append(args, "-run", "^$", "-bench", "^"+test+"$")
	} else if test != "" {
		args = append(args, "-run", flags.RunPattern([]string{test}))
	}
	if len(flags.Custom) > 0 {
		args = append(append(args, "-args"), flags.Custom...)
	}
	return p.command([]string{pattern}, args)
}

// ResumeCommand returns this run's command line, with more of plextest's flags.
func (p *Plan) ResumeCommand(extra ...string) string {
	return p.command(slices.Concat(p.session.Args, extra), p.session.GoFlags)
}

func (p *Plan) command(args, goFlags []string) string {
	if len(goFlags) > 0 {
		args = append(append(args, "--"), goFlags...)
	}
	return p.session.Command(p.tier.Name, args...)
}
