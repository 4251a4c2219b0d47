package repo

import "context"

// IsCommit reports whether git, in dir, knows a commit by that name.
func IsCommit(ctx context.Context, dir, name string) bool {
	_, err := resolveRef(ctx, dir, name)
	return err == nil
}
