package coverage

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/hardlink"
	"github.com/plextest/plextest/internal/proc"
)

// Settings are what a run under --cover needs.
type Settings struct {
	Scope *Scope
	// Env is for go tool covdata.
	Env environ.Env
	// Scratch returns a new directory that is removed later.
	Scratch func() (string, error)
}

// counters is a GOCOVERDIR. An instrumented program writes covmeta.HASH to it as it
// starts, and covcounters.HASH.PID.TIME as it exits. HASH identifies the program.
type counters struct{ dir, who string }

// measurement is what some processes covered. lost describes those that left no counters.
type measurement struct {
	profile *Profile
	lost    []string
}

// program is one instrumented binary.
type program struct {
	// files is by name, since each process writes the same covmeta.
	files map[string]string
	// lostBy says who started it without getting counters.
	lostBy []string
}

// read converts each program's counters by themselves, since go tool covdata refuses to mix modes.
func (s *Settings) read(ctx context.Context, dirs []counters) (measurement, error) {
	found := measurement{profile: &Profile{}}
	programs, err := programsIn(dirs)
	if err != nil {
		return found, err
	}
	for _, p := range programs {
		profile, err := s.convert(ctx, p)
		if err != nil {
			return found, err
		}
		// A program from outside the repository is none of our business.
		profile = s.Scope.narrow(profile)
		if profile.Empty() {
			continue
		}
		found.profile.merge(profile)
		for _, who := range p.lostBy {
			found.lost = append(found.lost, describeLost(s.Scope.programIn(profile), who))
		}
	}
	return found, nil
}

func programsIn(dirs []counters) ([]*program, error) {
	programs := map[string]*program{}
	for _, c := range dirs {
		entries, err := os.ReadDir(c.dir)
		if err != nil {
			return nil, err
		}
		for _, meta := range entries {
			hash, isMeta := strings.CutPrefix(meta.Name(), "covmeta.")
			if !isMeta {
				continue
			}
			if programs[hash] == nil {
				programs[hash] = &program{files: map[string]string{}}
			}
			programs[hash].add(c, hash, entries)
		}
	}
	return slices.Collect(maps.Values(programs)), nil
}

func (p *program) add(c counters, hash string, entries []os.DirEntry) {
	p.files["covmeta."+hash] = filepath.Join(c.dir, "covmeta."+hash)
	exited := false
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "covcounters."+hash+".") {
			p.files[entry.Name()] = filepath.Join(c.dir, entry.Name())
			exited = true
		}
	}
	if !exited {
		p.lostBy = append(p.lostBy, c.who)
	}
}

func (s *Settings) convert(ctx context.Context, p *program) (*Profile, error) {
	dir, err := s.Scratch()
	if err != nil {
		return nil, err
	}
	for name, path := range p.files {
		if err := hardlink.OrCopy(path, filepath.Join(dir, name)); err != nil {
			return nil, err
		}
	}
	const output = "profile.txt"
	err = proc.Check(ctx, proc.Command{
		Args: []string{"go", "tool", "covdata", "textfmt", "-i=.", "-o=" + output},
		Dir:  dir,
		// The go command may have to build the tool. A blank keeps it from falling back on its saved GOFLAGS.
		Env: s.Env.With("PWD="+dir, "GOWORK=off", "GOFLAGS= "),
	})
	if err != nil {
		return nil, fmt.Errorf("cannot read the coverage counters: %w", err)
	}
	profile := &Profile{}
	// The file is empty for a program with no instrumented package.
	if info, err := os.Stat(filepath.Join(dir, output)); err != nil || info.Size() == 0 {
		return profile, err
	}
	return profile, profile.AddFile(filepath.Join(dir, output))
}
