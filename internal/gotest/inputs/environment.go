package inputs

import (
	"regexp"
	"slices"
	"strings"
)

// runtimeVariables change how any Go program behaves, and are read before the
// test log starts or without passing through it.
var runtimeVariables = []string{
	"GODEBUG", "GOGC", "GOMAXPROCS", "GOMEMLIMIT", "GORACE", "GOTRACEBACK", "TZ", "ZONEINFO",
	"LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_LIBRARY_PATH", "DYLD_INSERT_LIBRARIES",
}

// fleeting matches the variables that differ between two shells or two CI jobs
// as a matter of course. One still counts when a test is seen to read it.
var fleeting = regexp.MustCompile(`^(_|PWD|OLDPWD|SHLVL|HOSTNAME|COLUMNS|LINES|WINDOWID|INVOCATION_ID|JOURNAL_STREAM|SYSTEMD_EXEC_PID|` +
	`(PLEXTEST|SSH|TERM|ITERM|KITTY|VSCODE|XDG_SESSION|GITHUB|RUNNER|ACTIONS|CI|GITLAB|CIRCLE|BUILD|JENKINS|BUILDKITE)_.*|TMUX.*|MAKEFLAGS|MAKELEVEL|MFLAGS)=`)

func lasting(env []string) []string {
	return slices.DeleteFunc(slices.Sorted(slices.Values(env)), fleeting.MatchString)
}

func lookUp(env []string, name string) (value string, set bool) {
	for _, pair := range slices.Backward(env) {
		if value, set = strings.CutPrefix(pair, name+"="); set {
			return value, true
		}
	}
	return "", false
}
