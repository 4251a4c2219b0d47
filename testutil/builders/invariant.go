package builders

import (
	"fmt"
	"regexp"
)

var slugPattern = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

func errInvariant(field, reason string) error {
	return fmt.Errorf("builder invariant: %s %s", field, reason)
}

func notEmpty(field, value string) error {
	if value == "" {
		return errInvariant(field, "must not be empty")
	}
	return nil
}

func matches(field, value string, pattern *regexp.Regexp) error {
	if !pattern.MatchString(value) {
		return errInvariant(field, fmt.Sprintf("must match %s, got %q", pattern, value))
	}
	return nil
}
