package docker

import (
	"fmt"
	"strconv"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
)

const ryukVariable = "TESTCONTAINERS_RYUK_DISABLED"

// Ryuk says whether testcontainers may start its reaper, and what decided that.
type Ryuk struct {
	On  bool
	Why string
	// Flag is the flag that decided, if one did.
	Flag string
}

// DecideRyuk lets --ryuk beat TESTCONTAINERS_RYUK_DISABLED, which beats docker.ryuk.
func DecideRyuk(c *config.Config, env []string) (Ryuk, error) {
	origin, value := c.Origin("docker.ryuk"), Getenv(env, ryukVariable)
	switch {
	case origin == "--ryuk" && c.Docker.Ryuk:
		return Ryuk{true, "--ryuk", "--ryuk"}, nil
	case origin == "--ryuk":
		return Ryuk{false, "--ryuk=false", "--ryuk=false"}, nil
	case value != "":
		disabled, err := strconv.ParseBool(value)
		if err != nil {
			return Ryuk{}, fault.Usage("%s is %q; set it to true or false", ryukVariable, value)
		}
		return Ryuk{On: !disabled, Why: ryukVariable + "=" + value}, nil
	case origin == config.OriginDefault:
		return Ryuk{On: c.Docker.Ryuk, Why: "the default"}, nil
	}
	return Ryuk{On: c.Docker.Ryuk, Why: "docker.ryuk, from " + origin}, nil
}

// Env returns the variable for the tests. Only the exact word true disables Ryuk.
func (r Ryuk) Env() string { return ryukVariable + "=" + strconv.FormatBool(!r.On) }

func (r Ryuk) String() string {
	if r.On {
		return fmt.Sprintf("Ryuk on (%s)", r.Why)
	}
	return fmt.Sprintf("Ryuk off (%s)", r.Why)
}
