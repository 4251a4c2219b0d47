package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ReferenceKind says what an expression refers to.
type ReferenceKind int

// The kinds of reference, each with its form.
const (
	ToVariable ReferenceKind = iota // env.NAME, or env.NAME || 'default'
	ToCompose                       // compose.SERVICE.PORT
	ToService                       // services.NAME
	ToSlot                          // slot
)

// Reference is the expression between ${{ and }}.
type Reference struct {
	Kind ReferenceKind
	// Name is that of the variable or the service.
	Name string
	// Default, if not nil, replaces a variable that is empty or not set.
	Default *string
	// Port is a compose service's own.
	Port uint16
	// Part is "host" or "port", or empty for host:port.
	Part string

	text string
}

func (r Reference) String() string { return r.text }

// ValueIn returns the value of a variable's reference, and whether it has one.
func (r Reference) ValueIn(lookup func(name string) (string, bool)) (value string, ok bool) {
	value, ok = lookup(r.Name)
	if value == "" && r.Default != nil {
		return *r.Default, true
	}
	return value, ok
}

var (
	// placeholder lets a quoted default hold }}.
	placeholder = regexp.MustCompile(`(?s)\$\$\{\{|\$\{\{(?:(?:'[^']*'|.)*?\}\})?`)
	// commandPlaceholder leaves alone what is not surely ours, such as a template for another program.
	commandPlaceholder = regexp.MustCompile(
		`\$\{\{\s*(?:compose\.[\w.-]+\.\d+(?:\.(?:host|port))?|services\.[\w.-]+|slot)\s*\}\}`)

	envReference     = regexp.MustCompile(`^env\.(\w+)(\s*\|\|\s*'((?:[^']|'')*)')?$`)
	composeReference = regexp.MustCompile(`^compose\.([\w.-]+)\.(\d+)(?:\.(host|port))?$`)
	serviceReference = regexp.MustCompile(`^services\.([\w-]+)(?:\.(host|port))?$`)
)

// Resolver returns the text that a reference becomes.
type Resolver func(Reference) (string, error)

// Expand replaces each ${{ ... }} in a variable's value, and turns $${{ into ${{.
func Expand(text string, resolve Resolver) (string, error) {
	return replace(placeholder, text, resolve)
}

// ExpandCommand replaces only addresses and the slot, and leaves variables to the shell.
func ExpandCommand(command string, resolve Resolver) (string, error) {
	return replace(commandPlaceholder, command, resolve)
}

// ReferencesIn returns the references in a variable's value.
func ReferencesIn(text string) (refs []Reference) {
	// Loading has refused a malformed one.
	_, _ = Expand(text, func(ref Reference) (string, error) {
		refs = append(refs, ref)
		return "", nil
	})
	return refs
}

// UsesSlot reports whether a variable's value differs from slot to slot.
func UsesSlot(text string) bool {
	return slices.ContainsFunc(ReferencesIn(text), func(ref Reference) bool { return ref.Kind == ToSlot })
}

func replace(pattern *regexp.Regexp, text string, resolve Resolver) (string, error) {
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
		return value
	})
	return expanded, first
}

func parseReference(text string) (Reference, error) {
	ref := Reference{text: text}
	inner := strings.TrimSpace(strings.TrimSuffix(strings.TrimPrefix(text, "${{"), "}}"))
	if inner == "slot" {
		ref.Kind = ToSlot
		return ref, nil
	}
	if match := envReference.FindStringSubmatch(inner); match != nil {
		ref.Name = match[1]
		if match[2] != "" {
			ref.Default = new(strings.ReplaceAll(match[3], "''", "'"))
		}
		return ref, nil
	}
	if match := serviceReference.FindStringSubmatch(inner); match != nil {
		return Reference{Kind: ToService, Name: match[1], Part: match[2], text: text}, nil
	}
	if match := composeReference.FindStringSubmatch(inner); match != nil {
		if port, err := strconv.ParseUint(match[2], 10, 16); err == nil {
			return Reference{Kind: ToCompose, Name: match[1], Port: uint16(port), Part: match[3], text: text}, nil
		}
	}
	return Reference{}, fmt.Errorf("cannot expand %q; write ${{ env.NAME }}, ${{ env.NAME || 'default' }}, "+
		"${{ services.NAME }}, ${{ compose.SERVICE.PORT }} or ${{ slot }}, or $${{ to keep the text", text)
}
