//go:build integration

package plextesttest

func (r *Repo) Git(args ...string) {
	r.T.Helper()
	r.Tool("git", append([]string{"-c", "user.name=test", "-c", "user.email=test@example.test"}, args...)...).Exits(0)
}

func (r *Repo) CommitAll() {
	r.T.Helper()
	r.Git("init", "-b", "main")
	r.Git("add", ".")
	r.Git("commit", "-m", "Start")
}
