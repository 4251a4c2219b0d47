package services

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/mod/semver"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
)

// isolate adds a file that gives this project its own copy of all that the compose file names outright.
// It returns the services whose images others are built from, in the order in which to build them.
func (p *project) isolate(ctx context.Context) (bases []string, err error) {
	given, err := p.readModel(ctx)
	if err != nil {
		return nil, err
	}
	host, err := os.Hostname()
	debuglog.Dropped(err, "read the host name")
	names := renamesFor(given, string(p.lease.ID), host)
	override, err := overrideFor(given, names)
	if err != nil {
		return nil, p.Config.Invalid(p.settings.Tier+".compose", "%v", err)
	}
	if key := override.replaces(); key != "" && isOlder(p.version, replacementsSince) {
		return nil, fault.Environment("Compose %s cannot keep %s away from your own stack; install %s or later",
			p.version, key, replacementsSince)
	}
	scratch, err := p.Cache.Scratch()
	if err != nil {
		return nil, err
	}
	bases, err = rebaser{renames: names, dir: scratch}.rebase(given, override)
	if err != nil {
		return nil, err
	}
	text, err := yaml.Marshal(override)
	if err != nil {
		return nil, err
	}
	file := filepath.Join(scratch, "compose.plextest.yaml")
	p.command = append(p.command, "--file", file)
	return bases, os.WriteFile(file, text, 0o600)
}

// readModel has Compose resolve its files for the services that the tier starts.
func (p *project) readModel(ctx context.Context) (given model, err error) {
	var resolved bytes.Buffer
	query := p.invoke(append([]string{"config", "--format", "json"}, p.settings.Compose.Services...)...)
	query.Stdout = &resolved
	err = proc.Check(ctx, query)
	if failed, ok := errors.AsType[*proc.CommandError](err); ok {
		cause := cmp.Or(strings.TrimSpace(failed.Output), failed.Exit.Status)
		return given, p.Config.Invalid(p.settings.Tier+".compose", "compose refuses the file or the names: %s", cause)
	} else if err != nil {
		return given, err
	}
	if err := json.Unmarshal(resolved.Bytes(), &given); err != nil {
		return given, fault.Environment("cannot read what docker compose config printed: %w", err)
	}
	return given, nil
}

// isOlder takes a version that is no number, as of a build from source, for a new one.
func isOlder(version, than string) bool {
	release, _, _ := strings.Cut("v"+strings.TrimPrefix(version, "v"), "-")
	release, _, _ = strings.Cut(release, "+")
	return semver.IsValid(release) && semver.Compare(release, "v"+than) < 0
}
