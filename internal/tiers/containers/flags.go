package containers

import (
	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/tiers"
)

// AddFlags adds the flags of the tiers that start containers.
func AddFlags(flags *pflag.FlagSet, o *tiers.Options) {
	flags.BoolVar(&o.Keep, "keep", false, "leave this run's containers and cluster in place")
	flags.Bool("ryuk", false, "let testcontainers start its reaper")
	config.BindFlag(flags, "ryuk", "docker.ryuk")
}
