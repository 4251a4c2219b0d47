package cli

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
)

const standardOutput config.Path = "-"

// outputs are everything that a run is reported to.
type outputs struct {
	emit           result.Sink
	stdout, stderr io.Writer
	console        *report.Console
	actions        *report.Actions
	files          []reportFile
	stream         *report.GoJSON
	streamFile     *atomicfile.File
}

type reportFile struct {
	key   string
	path  config.Path
	write func(io.Writer, *result.Run) error
}

// openOutputs fails on a path that cannot be written before any test has run.
func (a *app) openOutputs(c *config.Config) (*outputs, error) {
	o := &outputs{stdout: a.stdout, stderr: a.stderr}
	people, taken := a.stdout, map[config.Path]string{}
	for _, file := range []reportFile{
		{"junit", c.JUnit, report.WriteJUnit},
		{"json", c.JSON, report.WriteJSON},
		{"markdown", c.Markdown, report.WriteMarkdown},
		{"go_json", c.GoJSON, nil},
	} {
		if file.path == "" {
			continue
		}
		if other, clash := taken[file.path]; clash && string(file.path) != os.DevNull {
			return nil, fault.Usage("the %s and %s reports both go to %s; give each a file of its own", other, file.key, file.path)
		}
		taken[file.path] = file.key
		if file.path == standardOutput {
			people = a.stderr
		} else if err := tryWriting(string(file.path)); err != nil {
			return nil, fault.Usage("%s: cannot write %s: %w", c.Origin(file.key), file.path, err)
		}
		if file.write != nil {
			o.files = append(o.files, file)
		}
	}
	var sinks []result.Sink
	if c.GoJSON != "" {
		if err := o.openStream(c.GoJSON); err != nil {
			return nil, fault.Usage("%s: %w", c.Origin("go_json"), err)
		}
		sinks = append(sinks, o.stream.Handle)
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

func (o *outputs) openStream(path config.Path) (err error) {
	if path == standardOutput {
		o.stream = report.NewGoJSON(o.stdout)
		return nil
	}
	o.streamFile, err = atomicfile.Create(string(path))
	o.stream = report.NewGoJSON(o.streamFile)
	return err
}

// finish writes every report, even after one has failed, and returns the exit code.
func (o *outputs) finish(run *result.Run) error {
	code := exitCodeOfRun(run)
	run.ExitCode = int(code)
	var err error
	for _, file := range o.files {
		write := func(w io.Writer) error { return file.write(w, run) }
		if file.path == standardOutput {
			err = errors.Join(err, write(o.stdout))
		} else {
			err = errors.Join(err, atomicfile.Write(string(file.path), write))
		}
	}
	if o.stream != nil {
		err = errors.Join(err, o.stream.Err)
	}
	if o.streamFile != nil {
		err = errors.Join(err, o.streamFile.Commit())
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
