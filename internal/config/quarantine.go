package config

import (
	"fmt"
	"strings"
	"time"
)

// QuarantineEntry lets one test fail without making the run red, up to a date.
type QuarantineEntry struct {
	// Package is a Go package's directory or import path, or the name of any other suite.
	Package string `yaml:"package" json:"package"`
	// Test is the whole name as reports show it. It covers the subtests too.
	Test string `yaml:"test" json:"test"`
	// Reason is shown with each failure.
	Reason string `yaml:"reason" json:"reason"`
	// Until is the last day, in UTC.
	Until string `yaml:"until" json:"until"`
}

// Expired reports whether the entry's last day is over.
func (e QuarantineEntry) Expired(now time.Time) bool {
	return now.UTC().Format(time.DateOnly) > e.Until
}

// HasQuarantine reports whether any entry is in force.
func (c *Config) HasQuarantine() bool {
	for _, entry := range c.Quarantine {
		if !entry.Expired(time.Now()) {
			return true
		}
	}
	return false
}

func (c *Config) validateQuarantine() error {
	const example = "{package: ./queue, test: TestDrain, reason: races with the timer, until: 2030-01-31}"
	for i, entry := range c.Quarantine {
		key := fmt.Sprint("quarantine.", i)
		values := []string{entry.Package, entry.Test, entry.Reason, entry.Until}
		for at, name := range []string{"package", "test", "reason", "until"} {
			if strings.TrimSpace(values[at]) == "" {
				return c.Invalid(key, "%s is missing; an entry has all four keys, as in %s", name, example)
			}
		}
		if _, err := time.Parse(time.DateOnly, entry.Until); err != nil {
			return c.Invalid(key+".until", "want a date such as 2030-01-31, not %q", entry.Until)
		}
		if strings.HasSuffix(entry.Package, "...") {
			return c.Invalid(key+".package", "%s is a pattern; name the one package that has the test", entry.Package)
		}
	}
	return nil
}
