package inputs

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/environ"
)

// runtimeVariables change how any Go program behaves, and are read before the
// test log starts or without passing through it.
var runtimeVariables = []string{
	"GODEBUG", "GOGC", "GOMAXPROCS", "GOMEMLIMIT", "GORACE", "GOTRACEBACK", "TZ", "ZONEINFO",
	"LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_LIBRARY_PATH", "DYLD_INSERT_LIBRARIES",
}

// fleeting matches the variables that differ between two shells or two CI jobs as
// a matter of course. One still counts when a test reads it or its code names it.
var fleeting = regexp.MustCompile(`^(` + strings.Join(strings.Fields(`
	_ __.* PWD OLDPWD SHLVL HOSTNAME COLUMNS LINES RANDOM MAKEFLAGS MAKELEVEL MFLAGS MAKE_TERM.* PLEXTEST_.* GOCACHE GOMODCACHE GOTMPDIR
	INVOCATION_ID JOURNAL_STREAM SYSTEMD_EXEC_PID MANAGERPID MEMORY_PRESSURE_.* DBUS_.* SESSION_MANAGER SECURITYSESSIONID LaunchInstanceID
	XDG_(SESSION_.*|VTNR|SEAT.*|ACTIVATION_TOKEN) DESKTOP_STARTUP_ID GIO_LAUNCHED_.* XPC_.* WINDOWID WINDOW STY TTY GPG_TTY GPG_AGENT_INFO
	(SSH|TERM|ITERM|KITTY|VSCODE|GNOME_TERMINAL|KONSOLE|WT|WSL|WEZTERM|ALACRITTY|GHOSTTY|TERMINATOR|TILIX|WARP|ZELLIJ|VTE|CURSOR)_.*
	TMUX.* NVIM.* (STARSHIP|ATUIN|DIRENV|P9K|_P9K|POSH|MCFLY|FNM|IDEA|INTELLIJ)_.*

	(GITHUB|RUNNER|ACTIONS|CI|GITLAB|CIRCLE|BUILDKITE|TRAVIS|DRONE|BITBUCKET|CODEBUILD|TEAMCITY|SEMAPHORE|APPVEYOR|CIRRUS|WOODPECKER)_.*
	(GITEA|FORGEJO|PROW|HARNESS|CF|bamboo)_.* ImageVersion
	(BUILD|JENKINS|HUDSON|JOB|CHANGE|STAGE)_.* RUN_.*DISPLAY_URL NODE_(NAME|LABELS) EXECUTOR_NUMBER WORKSPACE(_TMP)? BRANCH_(NAME|IS_PRIMARY) TAG_NAME
	GIT_(COMMIT|PREVIOUS_.*|BRANCH|LOCAL_BRANCH|URL) PULL_.* COMMIT_SHA SHORT_SHA REVISION_ID
	(SYSTEM|AGENT|PIPELINE|VSTS|RELEASE|TASK)_.* TF_BUILD ENDPOINT_URL_.* COMMON_TESTRESULTSDIRECTORY
	TRACEPARENT TRACESTATE AWS_(ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN|CREDENTIAL_EXPIRATION|CONTAINER_.*|WEB_IDENTITY_TOKEN_FILE)
`), "|") + `)$`)

func (c *Checker) ignores(name string) bool {
	return fleeting.MatchString(name) || slices.ContainsFunc(c.IgnoredVariables, func(pattern string) bool {
		matched, _ := path.Match(pattern, name)
		return matched
	})
}

func lookUp(env environ.Env, name string) (value string, set bool) {
	for _, pair := range slices.Backward(env) {
		if rest, found := strings.CutPrefix(pair, name); found && strings.HasPrefix(rest, "=") {
			return rest[1:], true
		}
	}
	return "", false
}
