package cli

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
)

// outputs are everything that a run is reported to.
type outputs struct {
	emit result.Sink
	// people is where the console goes.
	people, stderr io.Writer
	console        *report.Console
	actions        *report.Actions
	recorder       *recorder
	// files and logs each write one report of a finished run. A file can be written again; a log cannot.
	files, logs []func(*result.Run) error
	// paths are those of the reports that are files, streamed or not.
	paths []string
	// streams each complete a report that was written as events came, or discard it after an error.
	streams []func(error) error
}

// openOutputs fails on a path that cannot be written before any test has run.
func (a *app) openOutputs(c *config.Config, formats []report.Format) (*outputs, error) {
	formats = slices.DeleteFunc(slices.Clone(formats), func(f report.Format) bool { return f.Path(c) == "" })
	people := a.stdout
	keyOf := map[config.Path]string{}
	for _, format := range formats {
		path := format.Path(c)
		if other, clash := keyOf[path]; clash && string(path) != os.DevNull {
			return nil, fault.Usage("the %s and %s reports both go to %s; give each a file of its own",
				other, format.Key, path)
		}
		keyOf[path] = format.Key
		if path == report.StandardOutput {
			people = a.stderr
		} else if err := tryWriting(string(path)); err != nil {
			return nil, fault.Usage("%s: cannot write %s: %w", c.Origin(format.Key), path, err)
		}
	}
	o := &outputs{people: people, stderr: a.stderr, recorder: newRecorder(c)}
	sinks := []result.Sink{o.recorder.handle}
	for _, format := range formats {
		path := format.Path(c)
		if !isLog(path) {
			o.paths = append(o.paths, string(path))
			atomicfile.Sweep(filepath.Dir(string(path)))
		}
		if format.Stream == nil {
			write := func(run *result.Run) error {
				w, commit, err := a.createReport(format, path)
				if err == nil {
					err = commit(format.Write(w, run))
				}
				return withoutStaleReport(path, err)
			}
			if isLog(path) {
				o.logs = append(o.logs, write)
			} else {
				o.files = append(o.files, write)
			}
			continue
		}
		w, commit, err := a.createReport(format, path)
		if err != nil {
			return nil, fault.Usage("%s: %w", c.Origin(format.Key), err)
		}
		handle := format.Stream(w)
		sinks = append(sinks, func(e result.Event) { err = cmp.Or(err, handle(e)) })
		o.streams = append(o.streams, func(abandoned error) error {
			if abandoned != nil {
				return commit(abandoned)
			}
			return withoutStaleReport(path, commit(err))
		})
	}
	o.console = report.NewConsole(report.DetectTerminal(people, os.Getenv))
	o.actions = report.DetectActions(people, c.Root, os.Getenv)
	if o.actions != nil {
		sinks = append(sinks, o.actions.Mask)
	}
	o.emit = result.Ordered(append(sinks, o.console.Handle)...)
	return o, nil
}

// withoutStaleReport returns the error of writing a report. After one, it removes the
// report of an earlier run, which would be taken for this one's.
func withoutStaleReport(path config.Path, err error) error {
	if err != nil && !isLog(path) {
		debuglog.Dropped(atomicfile.Remove(string(path)), "remove an earlier report")
	}
	return err
}

func tryWriting(path string) error {
	// Opening a pipe would tell its reader that the report is over.
	if info, err := os.Stat(path); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return nil
	}
	file, err := atomicfile.Create(path)
	if err == nil {
		file.Discard()
	}
	return err
}

// isLog reports whether a report goes to a stream, by whichever name.
func isLog(path config.Path) bool {
	info, err := os.Stat(string(path))
	return path == report.StandardOutput || (err == nil && !info.Mode().IsRegular()) ||
		strings.HasPrefix(string(path), "/dev/std") || strings.HasPrefix(string(path), "/dev/fd/")
}

// createReport starts a report. commit puts it in place, unless it is told that writing failed.
func (a *app) createReport(
	format report.Format, path config.Path,
) (w io.Writer, commit func(failed error) error, err error) {
	w = a.stdout
	commit = func(failed error) error { return failed }
	if path != report.StandardOutput {
		file, err := atomicfile.Create(string(path))
		if err != nil {
			return nil, nil, err
		}
		w = file
		commit = func(failed error) error {
			if failed != nil {
				file.Discard()
				return failed
			}
			return file.Commit()
		}
	}
	if !isLog(path) || !report.UnderActions(os.Getenv) {
		return w, commit, nil
	}
	disarmed := format.Disarmed(w)
	commitFile := commit
	return disarmed, func(failed error) error { return commitFile(cmp.Or(failed, disarmed.Close())) }, nil
}

// abandon leaves the reports of the run before in place.
func (o *outputs) abandon(why error) {
	o.console.Close()
	for _, complete := range o.streams {
		_ = complete(why)
	}
}
