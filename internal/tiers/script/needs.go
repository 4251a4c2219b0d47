package script

import (
	"context"
	"os"
	"os/exec"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

func needs(s *tiers.Session) ([]tiers.Need, error) {
	c := s.Config
	all := []tiers.Need{{Check: tiers.Single(func(ctx context.Context) tiers.Finding {
		bash := s.Program(ctx, "bash", "install bash, which on Windows comes with Git", "--version")
		if bash.Status == tiers.Missing && s.Program(ctx, "sh", "").Status == tiers.OK {
			return tiers.Doubt(bash.Name, bash.Found+", so only scripts for sh will run", bash.Cure)
		}
		return bash
	})}}
	if c.Script.Bats {
		all = append(all, tiers.Need{
			Blocks: func(job *runner.Job) bool { return File(job.Suite).isBats() },
			Check: tiers.Single(func(ctx context.Context) tiers.Finding {
				return s.Program(ctx, "bats", "install bats-core 1.7 or newer, or turn script.bats off", "--version")
			}),
		})
	}
	if c.Script.Binary != "" {
		all = append(all, tiers.Need{Blocks: tiers.EveryJob, Check: tiers.Single(func(context.Context) tiers.Finding {
			if c.Script.Build != "" {
				return tiers.Met("binary", c.Script.Binary+", to be built by: "+c.Script.Build)
			}
			if _, err := findBinary(c); err != nil {
				return tiers.GapOfError("binary", err, "")
			}
			return tiers.Met("binary", c.Script.Binary)
		})})
	}
	if env := s.EnvWith(c.Script.Env); containers.HasImages(c, tierName) {
		all = append(all, containers.EngineNeed(s, env, true, nil), containers.BuilderNeed(s, env))
	}
	return all, nil
}

// findBinary returns the absolute path of script.binary, if one is configured.
func findBinary(c *config.Config) (string, error) {
	name := c.Script.Binary
	if name == "" {
		return "", nil
	}
	// LookPath adds .exe on Windows.
	if binary, err := exec.LookPath(c.Abs(name)); err == nil {
		return binary, nil
	}
	problem, cure := "is missing after script.build", "make the two agree on its path"
	switch info, err := os.Stat(c.Abs(name)); {
	case err == nil && info.IsDir():
		problem, cure = "is a folder", "name the program in it"
	case err == nil:
		problem, cure = "is not executable", "run chmod +x on it"
	case c.Script.Build == "":
		problem, cure = "is missing", "build it first, or set script.build"
	}
	return "", fault.WithCure(fault.Environment("script.binary %s %s", name, problem), cure)
}
