package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
)

// outputs are everything that a run is reported to.
type outputs struct {
	emit    result.Sink
	stderr  io.Writer
	console *report.Console
	actions *report.Actions
	// finishers each complete one report.
	finishers []func(*result.Run) error
}

// openOutputs fails on a path that cannot be written before any test has run.
func (a *app) openOutputs(c *config.Config, formats []report.Format) (*outputs, error) {
	formats = slices.DeleteFunc(slices.Clone(formats), func(f report.Format) bool { return f.Path(c) == "" })
	people, taken := a.stdout, map[config.Path]string{}
	for _, format := range formats {
		path := format.Path(c)
		if other, clash := taken[path]; clash && string(path) != os.DevNull {
			return nil, fault.Usage("the %s and %s reports both go to %s; give each a file of its own", other, format.Key, path)
		}
		taken[path] = format.Key
		if path == report.StandardOutput {
			people = a.stderr
		} else if err := tryWriting(string(path)); err != nil {
			return nil, fault.Usage("%s: cannot write %s: %w", c.Origin(format.Key), path, err)
		}
	}
	o := &outputs{stderr: a.stderr}
	var sinks []result.Sink
	for _, format := range formats {
		if format.Stream == nil {
			o.finishers = append(o.finishers, func(run *result.Run) error {
				w, commit, err := a.createReport(format.Path(c))
				if err != nil {
					return err
				}
				return commit(format.Write(w, run))
			})
			continue
		}
		w, commit, err := a.createReport(format.Path(c))
		if err != nil {
			return nil, fault.Usage("%s: %w", c.Origin(format.Key), err)
		}
		handle := format.Stream(w)
		sinks = append(sinks, func(e result.Event) { err = cmp.Or(err, handle(e)) })
		o.finishers = append(o.finishers, func(*result.Run) error { return commit(err) })
	}
	o.console = report.NewConsole(report.DetectTerminal(people, os.Getenv))
	o.actions = report.DetectActions(people, c.Root, os.Getenv)
	o.emit = result.Ordered(append(sinks, o.console.Handle)...)
	return o, nil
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

// createReport starts a report. commit puts it in place, unless it is told that writing failed.
func (a *app) createReport(path config.Path) (w io.Writer, commit func(failed error) error, err error) {
	if path == report.StandardOutput {
		return a.stdout, func(failed error) error { return failed }, nil
	}
	file, err := atomicfile.Create(string(path))
	return file, func(failed error) error {
		if failed != nil {
			file.Discard()
			return failed
		}
		return file.Commit()
	}, err
}

// finish writes every report, even after one has failed, and returns the exit code.
func (o *outputs) finish(run *result.Run) error {
	code := exitCodeOfRun(run)
	run.ExitCode = int(code)
	var err error
	for _, finish := range o.finishers {
		err = errors.Join(err, finish(run))
	}
	o.emit(result.Event{Kind: result.RunFinished, Run: run})
	o.console.Close()
	if o.actions != nil {
		err = errors.Join(err, o.actions.Report(run))
	}
	if err != nil {
		fmt.Fprintln(o.stderr, "plextest: a report was not written:", err)
		if code == exitOK {
			return exitEnvironment
		}
	}
	return code
}
