package goflags

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

// Lookup returns the last value that a flag was given.
func (f *Flags) Lookup(name string) (value string, given bool) {
	for _, s := range slices.Backward(f.settings) {
		if s.name == name {
			return s.value, true
		}
	}
	return "", false
}

// Get returns a flag's value, or "" if it was not given.
func (f *Flags) Get(name string) string {
	value, _ := f.Lookup(name)
	return value
}

// On reports whether a flag has a value other than false.
func (f *Flags) On(name string) bool {
	value := f.Get(name)
	return value != "" && value != "false"
}

// Int returns a numeric flag's value, or otherwise if it was not given.
func (f *Flags) Int(name string, otherwise int) int {
	if number, err := strconv.Atoi(f.Get(name)); err == nil {
		return number
	}
	return otherwise
}

// With returns a copy in which a flag has this value.
func (f *Flags) With(name, value string) *Flags {
	changed := *f
	changed.settings = append(slices.Clip(f.settings), setting{name: name, value: value})
	return &changed
}

// Without returns a copy in which some flags were never given.
func (f *Flags) Without(names ...string) *Flags {
	changed := *f
	changed.settings = slices.DeleteFunc(slices.Clone(f.settings), func(s setting) bool {
		return slices.Contains(names, s.name)
	})
	return &changed
}

// WithDefault is With, unless the flag was given.
func (f *Flags) WithDefault(name, value string) *Flags {
	if _, given := f.Lookup(name); given {
		return f
	}
	return f.With(name, value)
}

// Tags returns the build tags.
func (f *Flags) Tags() []string { return strings.FieldsFunc(f.Get("tags"), isListSeparator) }

// Timeout returns the limit on one test binary. Zero is none.
func (f *Flags) Timeout() time.Duration {
	timeout, _ := time.ParseDuration(f.Get("timeout"))
	return max(0, timeout)
}

// Repeats returns how many times the binary runs each test.
func (f *Flags) Repeats() int {
	return f.Int("count", 1) * max(1, len(strings.FieldsFunc(f.Get("cpu"), isListSeparator)))
}

// Cover reports whether coverage is on, which any of its flags implies.
func (f *Flags) Cover() bool {
	on := false
	for _, s := range f.settings {
		if strings.HasPrefix(s.name, "cover") {
			on = s.name != "cover" || s.value == "true"
		}
	}
	return on
}

// Profile returns the first flag that writes a profile, which go test allows
// for one package only.
func (f *Flags) Profile() string {
	for _, name := range profileFlags {
		if f.On(name) {
			return name
		}
	}
	return ""
}

// Cacheable reports whether go test would cache a result under these flags.
func (f *Flags) Cacheable() bool {
	return len(f.Custom) == 0 && !f.On("exec") && !slices.ContainsFunc(f.settings, func(s setting) bool {
		return specs[s.name].role == forBinary && !specs[s.name].cacheable
	})
}

func (f *Flags) args(prefix string, wanted func(setting) bool) []string {
	var args []string
	for _, s := range f.settings {
		if wanted(s) {
			args = append(args, prefix+s.name+"="+s.value)
		}
	}
	return args
}

// ForLoading returns the flags for go list.
func (f *Flags) ForLoading() []string {
	return f.args("-", func(s setting) bool { return specs[s.name].role == forLoading })
}

// ForBuilding returns the flags that decide what a test binary is.
func (f *Flags) ForBuilding() []string {
	args := f.args("-", func(s setting) bool { return specs[s.name].role <= forBuilding })
	if f.Cover() && !f.On("cover") {
		args = append(args, "-cover=true")
	}
	return args
}

// ForBinary returns the test binary's flags, without the custom ones.
func (f *Flags) ForBinary() []string {
	return f.args("-test.", func(s setting) bool { return specs[s.name].role == forBinary && s.value == f.Get(s.name) })
}

// FromCommandLine returns the flags from the command line, except the given ones.
func (f *Flags) FromCommandLine(except ...string) []string {
	args := f.args("-", func(s setting) bool { return s.typed && !slices.Contains(except, s.name) })
	for i, arg := range args {
		if name, value, _ := cutFlag(arg); specs[name].value == boolean && value == "true" {
			args[i] = "-" + name
		}
	}
	return args
}
