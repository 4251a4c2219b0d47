package gotest

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/plextest/plextest/internal/debuglog"
)

// Some programs tell that they are under go test from their own path, which is
// $TMPDIR/go-buildNNN/bNNN/NAME.test. So a kept binary is linked to such a place.

func (x *Executor) newWorkDir() (string, error) {
	parent, err := filepath.Abs(cmp.Or(x.groups[0].target.goEnv["GOTMPDIR"], os.TempDir()))
	if err != nil {
		return "", err
	}
	return x.options.Cache.GoBuildDir(parent)
}

// placeBinary returns the path by which to start a package's binary.
func (x *Executor) placeBinary(p *packageRun) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.placed == "" {
		linked, err := x.linkIntoWorkDir(p.binary.Path)
		debuglog.Dropped(err, "linking a test binary into the temporary directory", "suite", p.pkg.Suite)
		p.placed = cmp.Or(linked, p.binary.Path)
	}
	return p.placed
}

// linkIntoWorkDir never copies: the temporary directory can be in memory, or allow no programs.
func (x *Executor) linkIntoWorkDir(binary string) (string, error) {
	work, err := x.workDir()
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(work, "b")
	if err != nil {
		return "", err
	}
	linked := filepath.Join(dir, filepath.Base(binary))
	err = os.Link(binary, linked)
	// A runner under -exec may take the file to where no symbolic link leads.
	if err != nil && !x.options.Flags.On("exec") {
		err = os.Symlink(binary, linked)
	}
	if err != nil {
		return "", err
	}
	return linked, nil
}
