package services

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/textfile"
)

// drainEnvFile reads the file and empties it, so that a mistake is blamed on the command that made it.
func drainEnvFile(path string) (environ.Env, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	pairs, err := parseEnvFile(string(textfile.Decode(data)))
	return pairs, cmp.Or(err, os.Truncate(path, 0))
}

var (
	assignment = regexp.MustCompile(`^[A-Za-z_][\w.-]*=[^\x00]*$`)
	heredoc    = regexp.MustCompile(`^([A-Za-z_][\w.-]*)<<(\S+)$`)
	// base64 wraps at 76 columns, and openssl at 64.
	wrappedStart = regexp.MustCompile(`[^A-Za-z0-9+/](?:[A-Za-z0-9+/]{76}|[A-Za-z0-9+/]{64})$`)
	wrappedRest  = regexp.MustCompile(`^(?:[A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}(?:[A-Za-z0-9+/]{2}|[A-Za-z0-9+/]=|==)$`)
)

// parseEnvFile reads NAME=value lines, with no quoting, and GitHub's NAME<<END form.
// Its error does not quote a line, which may hold a secret.
func parseEnvFile(text string) (pairs environ.Env, err error) {
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	for i := 0; i < len(lines); i++ {
		// Each command that writes a BOM adds one where it appends.
		line := strings.TrimPrefix(lines[i], "\ufeff")
		switch opening := heredoc.FindStringSubmatch(line); {
		case opening != nil:
			length := slices.Index(lines[i+1:], opening[2])
			value := strings.Join(lines[i+1:i+1+max(0, length)], "\n")
			if length < 0 || strings.Contains(value, "\x00") {
				const format = "line %d starts a value that has no end; write text, and then its delimiter on a line by itself"
				return pairs, cmp.Or(err, fmt.Errorf(format, i+1))
			}
			pairs = append(pairs, opening[1]+"="+value)
			i += length + 1
		case i > 0 && wrappedStart.MatchString(lines[i-1]) && wrappedRest.MatchString(line):
			err = cmp.Or(err, fmt.Errorf("line %d looks like the rest of a wrapped base64 value; "+
				"remove its line breaks with tr -d '\\n', or write it as NAME<<END, its lines, END", i+1))
		case assignment.MatchString(line):
			pairs = append(pairs, line)
		case strings.TrimSpace(line) != "" && !strings.HasPrefix(line, "#"):
			err = cmp.Or(err, fmt.Errorf("line %d is not NAME=value; write one variable a line, without export, "+
				"or a value of several lines as NAME<<END, its lines, END", i+1))
		}
	}
	return pairs, err
}
