package docker

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
)

func configDir(env environ.Env) string {
	return cmp.Or(env.Get("DOCKER_CONFIG"), filepath.Join(homeDir(env), ".docker"))
}

// currentContext returns the endpoint of the docker CLI's context, or none for
// the default one. Reading the CLI's files saves a process, and works without it.
func currentContext(env environ.Env) ([]endpoint, error) {
	dir := configDir(env)
	name := env.Get("DOCKER_CONTEXT")
	explicit := name != ""
	if !explicit {
		var config struct{ CurrentContext string }
		// The docker CLI also ignores a config that it cannot read.
		if err := readJSON(filepath.Join(dir, "config.json"), &config); !errors.Is(err, os.ErrNotExist) {
			debuglog.Dropped(err, "read the docker CLI's config", "dir", dir)
		}
		name = config.CurrentContext
	}
	if name == "" || name == "default" {
		return nil, nil
	}

	id := fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	var meta struct {
		Endpoints map[string]struct {
			Host          string
			SkipTLSVerify bool
		}
	}
	err := readJSON(filepath.Join(dir, "contexts", "meta", id, "meta.json"), &meta)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fault.WithCure(fault.Environment("the docker context %q does not exist", name),
			"choose one that docker context ls shows")
	} else if err != nil {
		return nil, fault.WithCure(fault.Environment("cannot read the docker context %q: %w", name, err), "create it again")
	}
	described := meta.Endpoints["docker"]
	at := endpoint{host: described.Host, source: "the context " + name, explicit: explicit, context: name}
	if certs := filepath.Join(dir, "contexts", "tls", id, "docker"); exists(certs) || described.SkipTLSVerify {
		at.tls = &tlsFiles{dir: certs, verify: !described.SkipTLSVerify}
	}
	at, err = at.normalized()
	return []endpoint{at}, err
}

func readJSON(path string, into any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), into)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
