package gotier

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/tiers"
)

// goTestTimeout is go test's default limit on a package.
const goTestTimeout = 10 * time.Minute

// toolchain is the go command's settings.
type toolchain struct {
	settings gocmd.Env
	// inWorkingDir is false when they had to be read outside it.
	inWorkingDir bool
}

func readToolchain(ctx context.Context, w *tiers.Workspace) (toolchain, error) {
	settings, err := w.GoEnv(ctx)
	if _, refused := errors.AsType[*proc.CommandError](err); !refused {
		return toolchain{settings, true}, err
	}
	// A broken go.mod here is for its own module to report.
	settings, err = w.GoEnvOutside(ctx)
	return toolchain{settings, false}, err
}

// readFlags returns a tier's flags as the user gave them. GOFLAGS can also come from go env -w.
func readFlags(req tiers.Request, settings gocmd.Env, configured []string) (*goflags.Flags, error) {
	flags, err := goflags.Parse(req.Host.Cwd, settings["GOFLAGS"], configured, req.Options.GoFlags)
	if err != nil {
		return nil, fault.Usage("%w", err)
	}
	return flags, nil
}

// adjustFlags adds go test's defaults, and what plextest's own flags imply.
func adjustFlags(req tiers.Request, flags *goflags.Flags, spec Spec) *goflags.Flags {
	if len(spec.Tags) > 0 {
		flags = flags.With("tags", strings.Join(slices.Concat(flags.Tags(), spec.Tags), ","))
	}
	// The default must not cut off a test that the config allows more time.
	if spec.Settings.Timeout < goTestTimeout {
		flags = flags.WithDefault("timeout", goTestTimeout.String())
	}
	if flags.Profile() != "" || flags.On("artifacts") {
		flags = flags.WithDefault("outputdir", req.Host.Cwd)
	}
	// The tests of one process share their slot.
	if spec.Serial || req.Config.ServicesOf(spec.Name).UsesSlots() {
		flags = flags.WithDefault("parallel", "1")
	}
	// With retries, the first failure may not be one.
	if req.Config.FailFast && req.Config.Retries == 0 {
		flags = flags.WithDefault("failfast", "true")
	}
	// A quarantined failure must not keep other tests from starting.
	if req.Config.HasQuarantine() {
		flags = flags.Without("failfast")
	}
	return flags
}

// variantOf names the flags that change how long tests take.
func variantOf(flags *goflags.Flags) string {
	var on []string
	for _, name := range []string{"race", "msan", "asan", "short"} {
		if flags.On(name) {
			on = append(on, name)
		}
	}
	if flags.Cover() {
		on = append(on, "cover")
	}
	return strings.Join(on, ",")
}
