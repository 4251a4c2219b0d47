// Package goflags reads go test's flags, and sorts them by who needs them: the
// go command, the test binary, or plextest.
package goflags

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Flags is a parsed go test command line.
type Flags struct {
	// Packages are the package patterns among the arguments.
	Packages []string
	// Custom are the arguments that go test would hand to the binary unread.
	Custom []string
	// Foreign are the words of GOFLAGS that belong to other go commands.
	Foreign []string

	settings []setting
}

type setting struct {
	name, value string
	// typed says that it was on the command line, so a rerun has to repeat it.
	typed bool
}

// Parse reads GOFLAGS, the flags of the config and those of the command line,
// each overriding the one before. Paths are relative to cwd.
func Parse(cwd, goflags string, configured, typed []string) (*Flags, error) {
	f := &Flags{}
	words, err := SplitQuoted(goflags)
	if err != nil {
		return nil, fmt.Errorf("GOFLAGS: %w", err)
	}
	for _, word := range words {
		if name, _, _ := cutFlag(word); !known(name) {
			f.Foreign = append(f.Foreign, word)
		} else if err := f.read([]string{word}, cwd, false); err != nil {
			return nil, fmt.Errorf("GOFLAGS: %w", err)
		}
	}
	if err := f.read(configured, cwd, false); err != nil {
		return nil, fmt.Errorf("flags in the config: %w", err)
	}
	if err := f.read(typed, cwd, true); err != nil {
		return nil, err
	}
	return f, nil
}

func known(name string) bool {
	_, supported := specs[name]
	return supported || refusals[name] != ""
}

// cutFlag returns no name for an argument that is not a flag. A flag of the
// binary may carry its "test." prefix.
func cutFlag(arg string) (name, value string, hasValue bool) {
	rest, isFlag := strings.CutPrefix(arg, "-")
	if !isFlag {
		return "", "", false
	}
	name, value, hasValue = strings.Cut(strings.TrimPrefix(rest, "-"), "=")
	short, prefixed := strings.CutPrefix(name, "test.")
	forTesting := specs[short].role == forBinary || slices.Contains([]string{"v", "coverprofile", "list", "fuzz"}, short)
	if prefixed && forTesting {
		name = short
	}
	return name, value, hasValue
}

func (f *Flags) read(args []string, cwd string, typed bool) error {
	// After -args only the binary's own -test. flags are parsed.
	binaryOnly := false
	for len(args) > 0 {
		arg := args[0]
		name, value, hasValue := cutFlag(arg)
		args = args[1:]
		switch {
		case arg == "--", name == "" && binaryOnly:
			f.Custom = append(append(f.Custom, arg), args...)
			return nil
		case name == "args" && !binaryOnly:
			binaryOnly = true
		case name == "" && len(f.Custom) == 0:
			f.Packages = append(f.Packages, arg)
		case name == "":
			f.Custom = append(f.Custom, arg)
		case !known(name), binaryOnly && !strings.HasPrefix(strings.TrimLeft(arg, "-"), "test."):
			f.Custom = append(f.Custom, arg)
			if !hasValue && len(args) > 0 && !strings.HasPrefix(args[0], "-") {
				f.Custom = append(f.Custom, args[0])
				args = args[1:]
			}
		case refusals[name] != "":
			return fmt.Errorf("-%s is not supported: %s", name, refusals[name])
		default:
			if kind := specs[name].value; !hasValue && (kind == boolean || kind == switchOrText) {
				value = "true"
			} else if !hasValue && len(args) == 0 {
				return fmt.Errorf("-%s needs a value", name)
			} else if !hasValue {
				value = args[0]
				args = args[1:]
			}
			checked, err := check(name, value, cwd)
			if err != nil {
				return fmt.Errorf("-%s=%s: %w", name, value, err)
			}
			f.settings = append(f.settings, setting{name, checked, typed})
		}
	}
	return nil
}

// check returns the value in the form that is passed on.
func check(name, value, cwd string) (string, error) {
	switch kind := specs[name].value; kind {
	case boolean, switchOrText:
		if on, err := strconv.ParseBool(value); err == nil {
			return strconv.FormatBool(on), nil
		}
		if !slices.Contains([]string{"v=test2json", "buildvcs=auto"}, name+"="+value) {
			return "", errors.New("want true or false")
		}
	case integer:
		number, err := strconv.ParseInt(value, 0, 0)
		tooSmall := (name == "count" && number < 0) || ((name == "p" || name == "parallel") && number < 1)
		if err != nil || tooSmall {
			return "", errors.New("want a positive whole number")
		}
		return strconv.FormatInt(number, 10), nil
	case timeSpan:
		if _, err := time.ParseDuration(value); err != nil {
			return "", errors.New("want a duration with a unit, such as 90s")
		}
	case path:
		keyword := name == "pgo" && (value == "auto" || value == "off")
		if value != "" && !keyword && !filepath.IsAbs(value) {
			return filepath.Join(cwd, value), nil
		}
	}
	return value, checkText(name, value)
}

func checkText(name, value string) error {
	switch name {
	case "run", "skip", "bench":
		_, err := parseSelector(value)
		return err
	case "exec":
		_, err := SplitQuoted(value)
		return err
	case "covermode":
		if !slices.Contains([]string{"", "set", "count", "atomic"}, value) {
			return errors.New("want set, count or atomic")
		}
	case "shuffle":
		if _, err := strconv.ParseInt(value, 10, 64); err != nil && value != "on" && value != "off" {
			return errors.New("want on, off or a seed")
		}
	case "cpu":
		for _, count := range strings.FieldsFunc(value, isListSeparator) {
			if n, err := strconv.Atoi(count); err != nil || n < 1 {
				return errors.New("want positive numbers, such as 1,2,4")
			}
		}
	}
	return nil
}

func isListSeparator(r rune) bool { return r == ',' || r == ' ' }

// SplitQuoted splits at spaces as the go command does: a word may be wrapped in
// either kind of quote, and nothing is an escape.
func SplitQuoted(text string) ([]string, error) {
	const spaces = " \t\r\n"
	var words []string
	for text = strings.TrimLeft(text, spaces); text != ""; text = strings.TrimLeft(text, spaces) {
		if quote := text[:1]; quote == `"` || quote == "'" {
			word, rest, closed := strings.Cut(text[1:], quote)
			if !closed {
				return nil, fmt.Errorf("the quote %s is never closed", quote)
			}
			words = append(words, word)
			text = rest
			continue
		}
		end := strings.IndexAny(text+" ", spaces)
		words = append(words, text[:end])
		text = text[end:]
	}
	return words, nil
}

// JoinQuoted is the reverse of SplitQuoted.
func JoinQuoted(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		switch {
		case word != "" && !strings.ContainsAny(word, " \t\r\n") && !strings.ContainsAny(word[:1], `"'`):
			quoted[i] = word
		case strings.Contains(word, "'"):
			quoted[i] = `"` + word + `"`
		default:
			quoted[i] = "'" + word + "'"
		}
	}
	return strings.Join(quoted, " ")
}
