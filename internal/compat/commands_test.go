package compat

import (
	"regexp"
	"strings"
	"testing"
)

var flagInHelp = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S+)?(?:  |$)`)

// flagsIn marks a flag that needs a value with "=", and one that may have one with "[=]".
func flagsIn(help string) map[string]bool {
	flags := map[string]bool{}
	for _, match := range flagInHelp.FindAllStringSubmatch(help, -1) {
		mark := ""
		if strings.Contains(match[3], "[=") {
			mark = "[=]"
		} else if match[3] != "" {
			mark = "="
		}
		flags[match[1]+mark] = true
		flags[match[2]+mark] = true
	}
	return flags
}

func TestEveryReleasedCommandKeepsItsFlags(t *testing.T) {
	eachRelease(t, func(t *testing.T, release string) {
		for line := range strings.Lines(read(t, release+"/commands.txt")) {
			command, released, _ := strings.Cut(line, ":")
			help := plextest(t, 0, append(strings.Fields(command)[1:], "--help")...)
			// An unknown subcommand gets its parent's help.
			if !strings.Contains(help, "Usage:\n  "+command) {
				t.Errorf("%s is gone", command)
			}
			flags := flagsIn(help)
			for _, flag := range strings.Fields(released) {
				if !flags[flag] {
					t.Errorf("%s no longer takes %s", command, flag)
				}
			}
		}
	})
}
