package playwright

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/debuglog"
)

//go:embed groups.cjs
var groupsReporter []byte

const listTimeout = 2 * time.Minute

// ErrNoTests is Playwright's failure for a config that has no spec.
var ErrNoTests = errors.New("no tests found")

// Listing is what a config holds.
type Listing struct {
	Specs []Spec
	// Focused says that test.only will leave some specs out.
	Focused bool
	// Retries is the most that a project asks for.
	Retries int
}

// List loads the specs and runs none. scratch is an empty directory for the reports.
func (r Runner) List(ctx context.Context, scratch string) (Listing, error) {
	reporter := filepath.Join(scratch, "groups.cjs")
	groups := filepath.Join(scratch, "groups.json")
	if err := os.WriteFile(reporter, groupsReporter, 0o600); err != nil {
		return Listing{}, err
	}
	r.Timeout = listTimeout
	r.Env = append(slices.Clip(r.Env), "PLAYWRIGHT_GROUPS_FILE="+groups)
	// Reporters are separated by commas, so a path that has one cannot be given.
	reporters := "json"
	if !strings.Contains(reporter, ",") {
		reporters += "," + reporter
	}
	e, err := r.exec(ctx, append(slices.Clip(r.Flags), "--list"), reporters, scratch, io.Discard)
	if err != nil {
		return Listing{}, err
	}
	report, err := parseReport(e.report)
	switch {
	case err == nil && report.foundNothing():
		return Listing{}, ErrNoTests
	case err == nil && len(report.Errors) > 0:
		return Listing{}, errors.New(firstLine(report.Errors[0].Message))
	case err != nil || !e.exit.OK():
		return Listing{}, fmt.Errorf("playwright test --list ended with %s: %s", e.exit.Status, firstLine(e.log))
	}
	listing := Listing{Specs: report.specs()}
	for _, project := range report.Config.Projects {
		listing.Retries = max(listing.Retries, project.Retries)
	}
	data, err := os.ReadFile(groups)
	debuglog.Dropped(err, "read the groups of Playwright's specs")
	listing.group(data)
	return listing, nil
}

// group applies what groups.cjs wrote. If that omits a spec, the spec's whole file is one group.
func (l *Listing) group(data []byte) {
	type membership struct {
		Project       string
		Titles        []string
		Serial, Shard string
	}
	var reported struct {
		Focused bool
		Tests   []membership
	}
	_ = json.Unmarshal(data, &reported)
	byName := map[string]membership{}
	for _, test := range reported.Tests {
		if len(test.Titles) > 0 {
			test.Titles[0] = filepath.ToSlash(test.Titles[0])
			byName[nameOf(test.Titles, test.Project)] = test
		}
	}
	l.Focused = reported.Focused
	unknownFiles := map[string]bool{}
	for _, spec := range l.Specs {
		if _, found := byName[spec.firstRepeat]; !found {
			unknownFiles[spec.loadedBy] = true
		}
	}
	for i, spec := range l.Specs {
		var found membership
		if !unknownFiles[spec.loadedBy] {
			found = byName[spec.firstRepeat]
		}
		l.Specs[i].serialGroup = spec.project + "\x00" + cmp.Or(found.Serial, spec.loadedBy)
		l.Specs[i].shardGroup = cmp.Or(found.Shard, spec.loadedBy)
	}
}

// Names returns the name of every spec.
func (l Listing) Names() []string {
	names := make([]string, len(l.Specs))
	for i, spec := range l.Specs {
		names[i] = spec.Name
	}
	return names
}

// Select returns the named specs, with their repeats and the rest of their serial groups.
func (l Listing) Select(names []string) []Spec {
	named := setOf(names)
	groups := map[string]bool{}
	for _, spec := range l.Specs {
		groups[spec.serialGroup] = groups[spec.serialGroup] || named[spec.Name]
	}
	return slices.DeleteFunc(slices.Clone(l.Specs), func(spec Spec) bool { return !groups[spec.serialGroup] })
}

// ShardGroups divides the named specs into the groups that must not be split between shards.
func (l Listing) ShardGroups(names []string) [][]string {
	var groups [][]string
	position := map[string]int{}
	for _, spec := range l.Select(names) {
		if _, seen := position[spec.shardGroup]; !seen {
			position[spec.shardGroup] = len(groups)
			groups = append(groups, nil)
		}
		groups[position[spec.shardGroup]] = append(groups[position[spec.shardGroup]], spec.Name)
	}
	return groups
}

// Since returns the names of the specs that an earlier listing lacks.
func (l Listing) Since(earlier Listing) []string {
	known := setOf(earlier.Names())
	return slices.DeleteFunc(l.Names(), func(name string) bool { return known[name] })
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}
