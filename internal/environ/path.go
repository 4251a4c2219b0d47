package environ

import (
	"os/exec"
	"path/filepath"
)

// LookPath finds a program on the environment's PATH, or failing that on this process's own.
func (e Env) LookPath(name string) (string, error) {
	if filepath.Base(name) == name {
		for _, dir := range filepath.SplitList(e.Get("PATH")) {
			// As in os/exec, a program is never found relative to the working directory.
			if !filepath.IsAbs(dir) {
				continue
			}
			if path, err := exec.LookPath(filepath.Join(dir, name)); err == nil {
				return path, nil
			}
		}
	}
	return exec.LookPath(name)
}

// Resolve returns a command line with its program as LookPath finds it, or unchanged if there is none.
func (e Env) Resolve(args []string) []string {
	program, err := e.LookPath(args[0])
	if err != nil {
		return args
	}
	return append([]string{program}, args[1:]...)
}
