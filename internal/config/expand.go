package config

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Reference is the expression between ${{ and }}: a variable, or a service's published port.
type Reference struct {
	Variable string
	// HasDefault says that the variable need not be set. Expand replaces an empty value with the default.
	HasDefault bool
	fallback   string

	Service string
	Port    uint16
	// Part is "host" or "port", or empty for host:port.
	Part string

	text string
}

func (r Reference) String() string { return r.text }

var (
	placeholder      = regexp.MustCompile(`(?s)\$\$\{\{|\$\{\{(?:.*?\}\})?`)
	envReference     = regexp.MustCompile(`^\$\{\{\s*env\.(\w+)\s*(\|\|\s*'((?:[^']|'')*)'\s*)?\}\}$`)
	composeReference = regexp.MustCompile(`\$\{\{\s*compose\.([\w.-]+)\.(\d+)(?:\.(host|port))?\s*\}\}`)
)

// Expand replaces each ${{ ... }} in a variable's value, and turns $${{ into ${{.
func Expand(text string, resolve func(Reference) (string, error)) (string, error) {
	return replace(placeholder, text, resolve)
}

// ExpandAddresses replaces only ${{ compose... }}, and leaves the rest of a command to the shell.
func ExpandAddresses(command string, resolve func(Reference) (string, error)) (string, error) {
	return replace(composeReference, command, resolve)
}

func replace(pattern *regexp.Regexp, text string, resolve func(Reference) (string, error)) (string, error) {
	var first error
	expanded := pattern.ReplaceAllStringFunc(text, func(found string) (value string) {
		if strings.HasPrefix(found, "$$") {
			return found[1:]
		}
		ref, err := parseReference(found)
		if err == nil {
			value, err = resolve(ref)
		}
		first = cmp.Or(first, err)
		return cmp.Or(value, ref.fallback)
	})
	return expanded, first
}

func parseReference(text string) (Reference, error) {
	if match := envReference.FindStringSubmatch(text); match != nil {
		fallback := strings.ReplaceAll(match[3], "''", "'")
		return Reference{Variable: match[1], HasDefault: match[2] != "", fallback: fallback, text: text}, nil
	}
	if match := composeReference.FindStringSubmatch(text); match != nil && match[0] == text {
		if port, err := strconv.ParseUint(match[2], 10, 16); err == nil {
			return Reference{Service: match[1], Port: uint16(port), Part: match[3], text: text}, nil
		}
	}
	return Reference{}, fmt.Errorf("cannot expand %q; "+
		"write ${{ env.NAME }}, ${{ env.NAME || 'default' }} or ${{ compose.SERVICE.PORT }}, "+
		"or $${{ to keep the text", text)
}
