package gotier

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/tiers"
)

// goTestTimeout is go test's default limit on a package.
const goTestTimeout = 10 * time.Minute

// toolchain is the go command's settings.
type toolchain struct {
	gotest.GoEnv
	// inWorkingFolder is false when they had to be read outside it.
	inWorkingFolder bool
}

// readToolchain asks the go command once a run.
func readToolchain(ctx context.Context, s *tiers.Session) (toolchain, error) {
	return tiers.Shared(s, "go env", func() (toolchain, error) {
		settings, err := gotest.ReadGoEnv(ctx, s.Cwd, s.Env)
		if _, refused := errors.AsType[*proc.CommandError](err); !refused {
			return toolchain{settings, true}, err
		}
		// A broken go.mod here is for its own module to report.
		settings, err = readToolchainOutside(ctx, s)
		return toolchain{settings, false}, err
	})
}

// readToolchainOutside asks where no go.mod can start a download.
func readToolchainOutside(ctx context.Context, s *tiers.Session) (gotest.GoEnv, error) {
	settings, err := gotest.ReadGoEnv(ctx, os.TempDir(), append(slices.Clip(s.Env), "GOWORK=off"))
	if failed, refused := errors.AsType[*proc.CommandError](err); refused {
		err = fault.Environment("the go command does not work: %s", cmp.Or(strings.TrimSpace(failed.Output), failed.Exit.Status))
	}
	return settings, err
}

// readFlags returns a tier's flags as the user gave them. GOFLAGS can also come from go env -w.
func readFlags(s *tiers.Session, settings gotest.GoEnv, configured []string) (*goflags.Flags, error) {
	flags, err := goflags.Parse(s.Cwd, settings["GOFLAGS"], configured, s.GoFlags)
	if err != nil {
		return nil, fault.Usage("%w", err)
	}
	return flags, nil
}

// adjustFlags adds go test's defaults, and what plextest's own flags imply.
func adjustFlags(s *tiers.Session, flags *goflags.Flags, t Spec) *goflags.Flags {
	if len(t.Tags) > 0 {
		flags = flags.With("tags", strings.Join(slices.Concat(flags.Tags(), t.Tags), ","))
	}
	// The default must not cut off a test that the config allows more time.
	if t.Timeout < goTestTimeout {
		flags = flags.WithDefault("timeout", goTestTimeout.String())
	}
	if flags.Profile() != "" || flags.On("artifacts") {
		flags = flags.WithDefault("outputdir", s.Cwd)
	}
	if t.Serial {
		flags = flags.WithDefault("parallel", "1")
	}
	// With retries, the first failure may not be one.
	if s.Config.FailFast && s.Config.Retries == 0 {
		flags = flags.WithDefault("failfast", "true")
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
