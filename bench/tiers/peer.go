package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// peerServices are the services that go test uses. They are those of the config, which --keep
// leaves running under a cache of their own, so that no measured run of plextest reuses them.
type peerServices struct {
	bench *bench
	// env is that of a test in slot 0. It is nil until start.
	env []string
}

func (p *peerServices) plextest(args ...string) error {
	b := p.bench
	s := b.ours(args...)
	s.env = append(s.env, "PLEXTEST_CACHE_DIR="+filepath.Join(b.scratch, "peer"))
	s.result = ""
	_, err := s.measure()
	return err
}

// start returns the environment in which go test finds the services, or nil if it needs none.
func (p *peerServices) start() ([]string, error) {
	b := p.bench
	if p.env != nil || !b.services {
		return p.env, nil
	}
	saved := filepath.Join(b.scratch, "env")
	wrapper, err := b.writeWrapper("save-env", "env -0 >'"+saved+"'")
	if err != nil {
		return nil, err
	}
	p.env = []string{}
	args := slices.Concat([]string{b.tier, "--keep", "--jobs=1"}, b.packages, []string{"--", "-exec", wrapper})
	err = p.plextest(args...)
	data, readErr := os.ReadFile(saved)
	p.env = strings.Split(strings.TrimSuffix(string(data), "\x00"), "\x00")
	p.env = slices.DeleteFunc(p.env, func(pair string) bool { return strings.HasPrefix(pair, "PWD=") })
	return p.env, errors.Join(err, readErr)
}

func (p *peerServices) stop() error {
	if p.env == nil {
		return nil
	}
	return p.plextest("preclean")
}
