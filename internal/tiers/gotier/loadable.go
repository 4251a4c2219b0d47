package gotier

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/tiers"
)

// moduleFindings name each module or workspace of the tier that the go command cannot load.
func moduleFindings(ctx context.Context, req tiers.Request, spec Spec, settings gocmd.Env) (found []tiers.Finding) {
	const name = "modules"
	all, searchErr := req.Workspace.Modules()
	given, flagsErr := readFlags(req, settings, spec.Settings.Flags)
	if err := cmp.Or(searchErr, flagsErr); err != nil {
		return []tiers.Finding{tiers.MissingBecause(name, err, "correct that")}
	}
	if len(all) == 0 {
		return nil
	}
	query, err := newQuery(req, spec, all, given)
	if err != nil {
		return []tiers.Finding{tiers.MissingBecause(name, err, "correct "+spec.Name+".packages")}
	}
	for _, target := range query.Targets {
		home := repo.Rel(req.Config.Root, target.Home)
		problem, mustDownload := tryLoading(ctx, req, target, query, adjustFlags(req, given, spec))
		switch {
		case problem != "":
			finding := tiers.Missing(name, home+" cannot be loaded: "+problem,
				"run go mod tidy there, or correct the error; to leave a folder out of every tier, add it to exclude")
			// The tier cannot tell that it has no tests in a module that does not load.
			finding.EvenIfAbsent = true
			found = append(found, finding)
		case mustDownload:
			found = append(found, tiers.Warning(name, home+" needs something that has not been downloaded",
				"let go download it on the first run, or run go mod download there"))
		}
	}
	return found
}

// tryLoading returns the first error that would fail the tier. It downloads nothing and changes no go.mod.
func tryLoading(
	ctx context.Context, req tiers.Request, target *modules.Target, query gotest.Query, flags *goflags.Flags,
) (problem string, mustDownload bool) {
	mayEdit := flags.Get("mod") == "mod"
	if mayEdit {
		flags = flags.With("mod", "readonly")
	}
	var stdout strings.Builder
	err := gocmd.OnPath{}.Run(ctx, gocmd.Command{
		Args: slices.Concat(
			[]string{"list", "-e", "-test", "-json=Dir,ImportPath,Error,DepsErrors"}, flags.ForLoading(), target.Patterns),
		Dir: target.Dir,
		// GONOPROXY defaults to GOPRIVATE, whose modules would be fetched in spite of GOPROXY.
		Env: req.Host.Env.With(
			"PWD="+target.Dir, "GOWORK="+target.GOWORK, "GOFLAGS= ", "GOPROXY=off", "GONOPROXY=none"),
		Stdout: &stdout,
	})
	messages := listErrors(strings.NewReader(stdout.String()), query)
	if failed, ok := errors.AsType[*proc.CommandError](err); ok {
		messages = []string{cmp.Or(failed.Output, failed.Exit.Status)}
	} else if err != nil {
		messages = []string{err.Error()}
	}
	// What has not been downloaded causes other errors too.
	needsNetwork := func(message string) bool {
		return strings.Contains(message, "GOPROXY=off") || strings.Contains(message, "toolchain not available")
	}
	switch {
	case len(messages) == 0:
		return "", false
	case mayEdit, slices.ContainsFunc(messages, needsNetwork):
		return "", true
	}
	return strings.Join(strings.Fields(strings.TrimPrefix(messages[0], "go: ")), " "), false
}

// listErrors returns the errors of the wanted packages in go list's output.
func listErrors(output io.Reader, query gotest.Query) (messages []string) {
	type listError struct{ Err string }
	for decoder := json.NewDecoder(output); ; {
		var pkg struct {
			Dir, ImportPath string
			Error           *listError
			DepsErrors      []listError
		}
		if decoder.Decode(&pkg) != nil {
			return messages
		}
		importPath, _, _ := strings.Cut(pkg.ImportPath, " ")
		if pkg.Dir != "" && !query.Wanted(pkg.Dir, strings.TrimSuffix(importPath, ".test")) {
			continue
		}
		// An error of the package itself is in its source, which a run reports better.
		if pkg.Dir == "" && pkg.Error != nil {
			messages = append(messages, pkg.Error.Err)
		}
		for _, err := range pkg.DepsErrors {
			messages = append(messages, err.Err)
		}
	}
}
