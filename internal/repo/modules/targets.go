package modules

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo"
)

// Target is what one go command can load: a workspace, or a module by itself.
type Target struct {
	// Dir is where to run the command, and GOWORK what to set that variable to.
	Dir, GOWORK string
	// Home is the directory of the workspace or module.
	Home             string
	OutsideWorkspace bool
	// Patterns are for the go command. They may match more packages than the
	// user's, so its answer is to be matched again.
	Patterns []string
	// Foreign holds those of the user's patterns that lie outside the
	// repository's modules, such as packages of the standard library.
	Foreign []string
}

// Targets groups the modules that the patterns reach. A wildcard skips
// the modules that excluded covers.
func Targets(all []*Module, patterns, excluded Patterns, cwd string) ([]*Target, error) {
	var targets []*Target
	here := Owner(all, cwd)
	targetOf := func(m *Module) *Target {
		home := m.Dir
		if m.Workspace != "" {
			home = filepath.Dir(m.Workspace)
		}
		gowork := cmp.Or(m.Workspace, "off")
		at := slices.IndexFunc(targets, func(t *Target) bool { return t.Home == home && t.GOWORK == gowork })
		if at < 0 {
			at = len(targets)
			targets = append(targets, &Target{Dir: home, Home: home, GOWORK: gowork, OutsideWorkspace: m.OutsideWorkspace})
		}
		// Relative paths in flags then mean what they would to go test.
		if here != nil && (m == here || (m.Workspace != "" && m.Workspace == here.Workspace)) {
			targets[at].Dir = cwd
		}
		return targets[at]
	}
	for _, p := range patterns {
		reached, err := p.reach(all)
		if err != nil {
			return nil, err
		}
		if len(reached) == 0 && !p.ByDir && len(all) > 0 {
			target := targetOf(cmp.Or(here, all[0]))
			target.Patterns = append(target.Patterns, p.Text)
			target.Foreign = append(target.Foreign, p.Text)
		}
		for _, r := range reached {
			if !p.wildcard || !excluded.Cover(r.module) {
				target := targetOf(r.module)
				target.Patterns = append(target.Patterns, r.pattern)
			}
		}
	}
	return targets, nil
}

type reach struct {
	module  *Module
	pattern string
}

func (p Pattern) reach(all []*Module) ([]reach, error) {
	dir := p.stem
	owner := Owner(all, p.stem)
	if !p.ByDir {
		dir, owner = p.dirOfImportPath(all)
	} else if info, err := os.Stat(dir); err != nil {
		return nil, fmt.Errorf("%s: there is no folder %s", p.Text, dir)
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name its folder, and choose tests with -- -run NAME", p.Text)
	} else if inner := nearest(dir, "go.mod"); owner != nil && inner != "" && inner != owner.Dir {
		return nil, fmt.Errorf("%s is in a module that the repository leaves out, such as one that git ignores; "+
			"to test it, give %s a plextest.yaml and run plextest there", p.Text, inner)
	}
	if !p.wildcard {
		if owner != nil {
			return []reach{{owner, dir}}, nil
		}
		if p.ByDir {
			return nil, fmt.Errorf("%s is in none of the repository's Go modules", p.Text)
		}
		return nil, nil
	}
	var reached []reach
	for _, m := range all {
		below := p.stem == "" || strings.HasPrefix(m.Path+"/", p.stem+"/")
		if p.ByDir {
			below = repo.Contains(dir, m.Dir)
		}
		if below {
			reached = append(reached, reach{m, filepath.Join(m.Dir, "...")})
		} else if m == owner {
			reached = append(reached, reach{m, filepath.Join(dir, "...")})
		}
	}
	return reached, nil
}

// dirOfImportPath finds the stem in the module with the longest matching path.
func (p Pattern) dirOfImportPath(all []*Module) (dir string, owner *Module) {
	for _, m := range all {
		rest, inside := strings.CutPrefix(p.stem+"/", m.Path+"/")
		candidate := filepath.Join(m.Dir, filepath.FromSlash(rest))
		if !inside || m.Path == "" || (owner != nil && len(m.Path) <= len(owner.Path)) {
			continue
		}
		if _, err := os.Stat(candidate); err == nil {
			dir = candidate
			owner = m
		}
	}
	return dir, owner
}
