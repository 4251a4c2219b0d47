package cli

import (
	"context"
	"os"
	"regexp"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/tiers"
)

// refLike matches what is no package even where a shallow clone does not know it as a ref.
var refLike = regexp.MustCompile(`^(v?\d+\.\d[\w.+-]*|(origin|upstream|refs)/[^.]+|HEAD\b.*|[0-9a-f]{7,40})$`)

// checkDetachedRef catches "--changed REF", which leaves the ref among a Go tier's packages.
// The other tiers refuse a name that matches nothing by themselves.
func checkDetachedRef(ctx context.Context, req tiers.Request, tier tiers.Tier) error {
	if req.Options.Changed != repo.DefaultRef || tier.GoFlags == nil {
		return nil
	}
	for _, arg := range req.Options.Args {
		if _, err := os.Stat(arg); err != nil && (refLike.MatchString(arg) || repo.IsCommit(ctx, req.Host.Cwd, arg)) {
			return fault.Usage("%s is taken for a package, since --changed takes a ref only after an =; "+
				"write --changed=%[1]s", arg)
		}
	}
	return nil
}
