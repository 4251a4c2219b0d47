package services

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
)

// variables returns what the services add to the tests' environment. A variable
// that cannot be expanded is left out, and gives the error.
func (s *Stack) variables() (env environ.Env, err error) {
	for _, name := range slices.Sorted(maps.Keys(s.settings.LateEnv)) {
		value, expandErr := config.Expand(s.settings.LateEnv[name], s.resolve)
		if expandErr != nil {
			err = cmp.Or(err, s.host.Config.Invalid(s.settings.Tier+".env."+name, "%v", expandErr))
			continue
		}
		env = append(env, name+"="+value)
	}
	return env.With(s.setup.exported...), err
}

// resolve refuses a variable that is not set, since tests commonly skip on an empty address.
func (s *Stack) resolve(ref config.Reference) (string, error) {
	if ref.Service != "" {
		if s.compose == nil {
			return "", fmt.Errorf("%s needs services; set %s.compose.file", ref, s.settings.Tier)
		}
		return s.compose.address(ref)
	}
	if value, set := s.setup.env.With(s.setup.exported...).Lookup(ref.Variable); set || ref.HasDefault {
		return value, nil
	}
	return "", fmt.Errorf("%s: %s is not set; export it, or have a set-up command hand it on", ref, ref.Variable)
}

// drainEnvFile reads the file and empties it, so that a mistake is blamed on the command that made it.
func drainEnvFile(path string) ([]string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	pairs, err := parseEnvFile(string(data))
	return pairs, cmp.Or(err, os.Truncate(path, 0))
}

var assignment = regexp.MustCompile(`^[A-Za-z_][\w.-]*=[^\x00]*$`)

// parseEnvFile reads each value as it is, with no quoting. Its error does
// not quote a line, which may hold a secret.
func parseEnvFile(text string) (pairs []string, err error) {
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSuffix(line, "\r")
		switch {
		case assignment.MatchString(line):
			pairs = append(pairs, line)
		case strings.TrimSpace(line) != "" && !strings.HasPrefix(line, "#"):
			err = cmp.Or(err, fmt.Errorf("line %d is not NAME=value; write one variable a line, without export", i+1))
		}
	}
	return pairs, err
}
