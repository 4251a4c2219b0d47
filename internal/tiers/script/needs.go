package script

import (
	"context"

	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

func needs(req tiers.Request) ([]tiers.Need, error) {
	c := req.Config
	all := []tiers.Need{{Check: tiers.Single(func(ctx context.Context) tiers.Finding {
		bash := req.Program(ctx, "bash", "install bash, which on Windows comes with Git", "--version")
		if bash.Status == tiers.NeedMissing && req.Program(ctx, "sh", "").Status == tiers.NeedOK {
			return tiers.Warning(bash.Name, bash.Found+", so only scripts for sh will run", bash.Cure)
		}
		return bash
	})}}
	if c.Script.Bats {
		all = append(all, tiers.Need{
			Blocks: func(job *runner.Job) bool { return File(job.Suite).isBats() },
			Check: tiers.Single(func(ctx context.Context) tiers.Finding {
				return req.Program(ctx, "bats", "install bats-core 1.7 or newer, or turn script.bats off", "--version")
			}),
		})
	}
	if c.Script.Binary != "" {
		all = append(all, tiers.Need{Blocks: tiers.EveryJob, Check: tiers.Single(func(context.Context) tiers.Finding {
			if c.Script.Build != "" {
				return tiers.OK("binary", c.Script.Binary+", to be built by: "+c.Script.Build)
			}
			if _, err := findBinary(c); err != nil {
				return tiers.MissingBecause("binary", err, "")
			}
			return tiers.OK("binary", c.Script.Binary)
		})})
	}
	if env := req.EnvWith(c.Script.Env); containers.HasImages(c, tierName) {
		all = append(all, containers.EngineNeed(req, env, true, nil), containers.BuilderNeed(req, env))
	}
	return all, nil
}
