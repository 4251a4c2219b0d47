package tiers

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/gotest/goflags"
)

// goTestTimeout is go test's default limit on a package.
const goTestTimeout = 10 * time.Minute

// WantsGoJSON reports whether go test's -json was given to a command that runs Go tests.
func (s *Session) WantsGoJSON(command string) bool {
	configured, runsGo := map[string][]string{
		"unit": s.Config.Unit.Flags, "integration": s.Config.Integration.Flags, "all": nil,
	}[command]
	if !runsGo {
		return false
	}
	flags, err := goflags.Parse(s.Cwd, os.Getenv("GOFLAGS"), configured, s.GoFlags)
	return err == nil && flags.On("json")
}

// readGoFlags returns a tier's flags as the user gave them.
func (s *Session) readGoFlags(ctx context.Context, t goTier) (*goflags.Flags, error) {
	// GOFLAGS can also come from go env -w.
	settings := s.goEnv
	if settings == nil {
		var err error
		if s.goEnv, err = gotest.ReadGoEnv(ctx, s.Cwd, s.Env); fault.KindOf(err) != "" || ctx.Err() != nil {
			return nil, err
		}
		// A broken go.mod here is for its own module to report.
		if settings = s.goEnv; err != nil {
			if settings, err = gotest.ReadGoEnv(ctx, os.TempDir(), append(slices.Clip(s.Env), "GOWORK=off")); err != nil {
				return nil, fault.Environment("the go command does not work: %w", err)
			}
		}
	}
	flags, err := goflags.Parse(s.Cwd, settings["GOFLAGS"], t.Flags, s.GoFlags)
	if err != nil {
		return nil, fault.Usage("%w", err)
	}
	return flags, nil
}

// adjustGoFlags adds go test's defaults, and what plextest's own flags imply.
func (s *Session) adjustGoFlags(flags *goflags.Flags, t goTier) *goflags.Flags {
	if len(t.tags) > 0 {
		flags = flags.With("tags", strings.Join(slices.Concat(flags.Tags(), t.tags), ","))
	}
	// The default must not cut off a test that the config allows more time.
	if t.Timeout < goTestTimeout {
		flags = flags.WithDefault("timeout", goTestTimeout.String())
	}
	if flags.Profile() != "" || flags.On("artifacts") {
		flags = flags.WithDefault("outputdir", s.Cwd)
	}
	if t.serial {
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
