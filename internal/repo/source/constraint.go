package source

import (
	"go/build/constraint"
	"regexp"
	"slices"
	"strings"
)

// Constraint says under which tags a Go file is built. The zero value is always.
type Constraint struct{ expr constraint.Expr }

// ConstraintOf wraps a parsed build line.
func ConstraintOf(expr constraint.Expr) Constraint { return Constraint{expr} }

func (c Constraint) String() string {
	if c.expr == nil {
		return ""
	}
	return c.expr.String()
}

// Tags returns the tags that the constraint mentions, in order.
func (c Constraint) Tags() []string {
	var tags []string
	if c.expr != nil {
		// Eval visits every tag, whatever the answers.
		c.expr.Eval(func(tag string) bool {
			if !slices.Contains(tags, tag) {
				tags = append(tags, tag)
			}
			return false
		})
	}
	return tags
}

// maxOpenTags bounds the search below, which doubles with each tag.
const maxOpenTags = 16

// Allows reports whether the file is built on some platform when the tags in
// set are given, those in optional may be, and no others are.
func (c Constraint) Allows(set, optional []string) bool {
	if c.expr == nil {
		return true
	}
	open := slices.DeleteFunc(c.Tags(), func(tag string) bool {
		return slices.Contains(set, tag) || (!ToolchainTag(tag) && !slices.Contains(optional, tag))
	})
	if len(open) > maxOpenTags {
		return true
	}
	for choice := range 1 << len(open) {
		if c.expr.Eval(func(tag string) bool {
			i := slices.Index(open, tag)
			return (i >= 0 && choice>>i&1 == 1) || slices.Contains(set, tag)
		}) {
			return true
		}
	}
	return false
}

// Ignored reports whether the file is kept out of every build by the tag "ignore".
func (c Constraint) Ignored() bool {
	tags := c.Tags()
	if !slices.Contains(tags, "ignore") {
		return false
	}
	others := slices.DeleteFunc(tags, func(tag string) bool { return tag == "ignore" })
	return !c.Allows(nil, others)
}

var (
	systems = strings.Fields(`aix android darwin dragonfly freebsd hurd illumos ios js linux nacl netbsd
		openbsd plan9 solaris unix wasip1 windows zos`)
	architectures = strings.Fields(`386 amd64 amd64p32 arm armbe arm64 arm64be loong64 mips mipsle mips64
		mips64le mips64p32 mips64p32le ppc ppc64 ppc64le riscv riscv64 s390 s390x sparc sparc64 wasm`)
	toolchainModes = regexp.MustCompile(
		`^(go1(\.\d+)?|goexperiment\..+|fips140.*|boringcrypto|cgo|gc|gccgo|race|msan|asan)$`,
	)
)

// ToolchainTag reports whether the go command sets a tag itself.
func ToolchainTag(tag string) bool {
	architecture, _, _ := strings.Cut(tag, ".")
	return slices.Contains(systems, tag) || slices.Contains(architectures, architecture) || toolchainModes.MatchString(tag)
}

// PlatformTags returns the operating systems and architectures that Go knows.
func PlatformTags() []string { return slices.Concat(systems, architectures) }
