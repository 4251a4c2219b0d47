package docker

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
)

// The labels that say who created an object on an engine.
const (
	// SessionLabel holds TESTCONTAINERS_SESSION_ID on everything that testcontainers creates.
	SessionLabel = "org.testcontainers.sessionId"
	// DashedSessionLabel is its spelling in the Node and Python libraries.
	DashedSessionLabel = "org.testcontainers.session-id"
	// ImageProjectLabel and ImageNameLabel are set on the images that
	// plextest builds. Containers and child images inherit them.
	ImageProjectLabel = "plextest.image.project"
	ImageNameLabel    = "plextest.image.name"
)

// SupportsSessionID reports whether a version of testcontainers-go, as in v0.44.0, reads TESTCONTAINERS_SESSION_ID.
func SupportsSessionID(version string) bool { return semver.Compare(version, "v0.44.0") >= 0 }

// SessionOf returns the testcontainers session in labels, if any.
func SessionOf(labels map[string]string) string {
	return cmp.Or(labels[SessionLabel], labels[DashedSessionLabel])
}

// RunID identifies one run of plextest: plextest-PROJECT-RANDOM.
type RunID string

var sessionOfRun = regexp.MustCompile(`^(plextest-([0-9a-f]+)-[0-9a-z]+)(?:-[0-9]+)?$`)

// RunOf returns the run that issued a session, or "" if no run did.
func RunOf(session string) RunID {
	if match := sessionOfRun.FindStringSubmatch(session); match != nil {
		return RunID(match[1])
	}
	return ""
}

// Project returns the id of the project that the run tested.
func (id RunID) Project() string {
	if match := sessionOfRun.FindStringSubmatch(string(id)); match != nil {
		return match[2]
	}
	return ""
}

// SessionEnv returns the variable that makes testcontainers label things with a session.
func SessionEnv(session string) string { return "TESTCONTAINERS_SESSION_ID=" + session }

const ryukVariable = "TESTCONTAINERS_RYUK_DISABLED"

// Ryuk says whether testcontainers may start its reaper, and what decided that.
type Ryuk struct {
	On  bool
	Why string
	// Flag is the flag that decided, if one did.
	Flag string
}

// DecideRyuk applies the first that is set of --ryuk, TESTCONTAINERS_RYUK_DISABLED and docker.ryuk.
func DecideRyuk(c *config.Config, env environ.Env) (Ryuk, error) {
	origin := c.Origin("docker.ryuk")
	value := env.Get(ryukVariable)
	switch {
	case origin.Source == "--ryuk" && c.Docker.Ryuk:
		return Ryuk{true, "--ryuk", "--ryuk"}, nil
	case origin.Source == "--ryuk":
		return Ryuk{false, "--ryuk=false", "--ryuk=false"}, nil
	case value != "":
		disabled, err := strconv.ParseBool(value)
		if err != nil {
			return Ryuk{}, fault.Usage("%s is %q; set it to true or false", ryukVariable, value)
		}
		return Ryuk{On: !disabled, Why: ryukVariable + "=" + value}, nil
	case origin.IsDefault():
		return Ryuk{On: c.Docker.Ryuk, Why: "the default"}, nil
	}
	return Ryuk{On: c.Docker.Ryuk, Why: "docker.ryuk, from " + origin.String()}, nil
}

// Env returns the variable for the tests. Only the exact word true disables Ryuk.
func (r Ryuk) Env() string { return ryukVariable + "=" + strconv.FormatBool(!r.On) }

func (r Ryuk) String() string {
	if r.On {
		return fmt.Sprintf("Ryuk on (%s)", r.Why)
	}
	return fmt.Sprintf("Ryuk off (%s)", r.Why)
}

var pinnedHost = regexp.MustCompile(`(?m)^[ \t]*tc\.host[ \t]*[=:][ \t]*(\S+)`)

// PinnedHost returns the tc.host of ~/.testcontainers.properties, which
// testcontainers prefers to DOCKER_HOST.
func PinnedHost(env environ.Env) string {
	text, _ := os.ReadFile(filepath.Join(homeDir(env), ".testcontainers.properties"))
	if match := pinnedHost.FindSubmatch(text); match != nil {
		return strings.ReplaceAll(string(match[1]), `\`, "")
	}
	return ""
}
