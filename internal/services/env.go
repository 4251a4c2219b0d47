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
)

// Env returns what the services add to the tests' environment, as NAME=value.
// A variable that cannot be expanded is left out, and gives the error.
func (s *Stack) Env() (pairs []string, err error) {
	for _, name := range slices.Sorted(maps.Keys(s.settings.LateEnv)) {
		if value, failed := config.Expand(s.settings.LateEnv[name], s.resolve); failed != nil {
			err = cmp.Or(err, s.host.Config.Invalid(s.settings.Tier+".env."+name, "%v", failed))
		} else {
			pairs = append(pairs, name+"="+value)
		}
	}
	return append(pairs, s.handedOn...), err
}

// resolve refuses a variable that is not set, since tests commonly skip on an empty address.
func (s *Stack) resolve(ref config.Reference) (string, error) {
	if ref.Service != "" {
		if s.compose == nil {
			return "", fmt.Errorf("%s needs services; set %s.compose.file", ref, s.settings.Tier)
		}
		return s.compose.address(ref)
	}
	env := s.host.Env
	if s.commands != nil {
		env = s.commands.env
	}
	for _, pair := range slices.Backward(slices.Concat(env, s.handedOn)) {
		if value, found := strings.CutPrefix(pair, ref.Variable+"="); found {
			return value, nil
		}
	}
	return "", fmt.Errorf("%s: %s is not set; export it, or have a set-up command hand it on", ref, ref.Variable)
}

// takeEnvFile reads the file and empties it, so that a mistake is blamed on the command that made it.
func takeEnvFile(path string) ([]string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	pairs, err := parseEnvFile(string(data))
	return pairs, cmp.Or(err, os.Truncate(path, 0))
}

var assignment = regexp.MustCompile(`^[A-Za-z_][\w.-]*=[^\x00]*$`)

// parseEnvFile takes each value as it stands, with no quoting. Its error does
// not quote a line, which may hold a secret.
func parseEnvFile(text string) (pairs []string, err error) {
	for i, line := range strings.Split(text, "\n") {
		switch line = strings.TrimSuffix(line, "\r"); {
		case assignment.MatchString(line):
			pairs = append(pairs, line)
		case strings.TrimSpace(line) != "" && !strings.HasPrefix(line, "#"):
			err = cmp.Or(err, fmt.Errorf("line %d is not NAME=value; write one variable a line, without export", i+1))
		}
	}
	return pairs, err
}
