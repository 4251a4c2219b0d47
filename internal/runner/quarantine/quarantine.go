// Package quarantine matches the config's quarantine entries to rows. The runner applies them.
package quarantine

import (
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
)

// Entry is a config entry whose package has been resolved.
type Entry struct {
	config.QuarantineEntry
	// Active says that the date has not passed.
	Active bool
	// suites are the names that reports may have for the package.
	suites []string
}

// List holds entries in the config's order.
type List []Entry

// New resolves entries. importPath returns that of a directory below the root, or "" if it is in no module.
func New(entries []config.QuarantineEntry, importPath func(dir string) string, now time.Time) (list List) {
	for _, entry := range entries {
		dir := path.Clean(filepath.ToSlash(entry.Package))
		suites := []string{entry.Package, dir}
		if goPackage := importPath(dir); goPackage != "" {
			// Where two modules share a path, the second one's suites end in their directory.
			suites = append(suites, goPackage, goPackage+" ("+dir+")")
		}
		list = append(list, Entry{QuarantineEntry: entry, Active: !entry.Expired(now), suites: suites})
	}
	return list
}

// InSuite reports whether the entry's package is the suite.
func (e Entry) InSuite(suite string) bool { return slices.Contains(e.suites, suite) }

// Matches reports whether a row is the entry's test, or one of its subtests.
func (e Entry) Matches(suite string, row *result.Test) bool {
	if !e.InSuite(suite) {
		return false
	}
	// A slash is only text in a test that has no parent, and in a case.
	nested := row.Parent != "" && row.Group == "" && result.Within(row.Name, e.Test)
	return nested || e.Test == row.Name || e.Test == row.Parent || e.Test == row.Group
}

// Find returns the entry that matches a row. An active one is preferred.
func (l List) Find(suite string, row *result.Test) (entry Entry, found bool) {
	for _, e := range l {
		if !entry.Active && e.Matches(suite, row) {
			entry = e
			found = true
		}
	}
	return entry, found
}

// Covers reports whether an active entry matches a row.
func (l List) Covers(suite string, row *result.Test) bool {
	entry, _ := l.Find(suite, row)
	return entry.Active
}

// Note returns what reports say of a failure that the entry matches.
func (e Entry) Note() result.Note {
	text := e.Test + " is quarantined until " + e.Until
	if !e.Active {
		text = "the quarantine of " + e.Test + " ended on " + e.Until
	}
	return result.Note{Kind: result.NoteQuarantine, Text: text + ": " + e.Reason}
}
