//go:build integration

package plextesttest

import (
	"strings"
)

// Watcher is plextest --watch, piped.
type Watcher struct {
	*Process
	read int
}

func (r *Repo) Watch(args ...string) *Watcher {
	return &Watcher{Process: r.Start(append([]string{args[0], "--watch"}, args[1:]...)...)}
}

// Next returns what is printed until plextest waits again, having shown a text.
func (w *Watcher) Next(text string) Outcome {
	w.t.Helper()
	var printed string
	w.Await("a run showed "+text, func() bool {
		printed = w.stdout.String()[w.read:]
		_, after, shown := strings.Cut(printed, text)
		return shown && strings.HasSuffix(after, "watching for changes\n")
	})
	w.read += len(printed)
	return Outcome{T: w.t, Args: w.Cmd.Args, Stdout: printed, Output: printed}
}
