package playwright

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/shell"
)

// Runner runs the specs of one Playwright config.
type Runner struct {
	Program string
	// Root is the repository's root and Dir the config's folder, both absolute.
	Root, Dir string
	Flags     []string
	Env       []string
	Timeout   time.Duration
}

const listTimeout = 2 * time.Minute

// List loads the specs and runs none. scratch is an empty folder for the report.
func (r Runner) List(ctx context.Context, scratch string) ([]Spec, error) {
	r.Timeout = listTimeout
	e, err := r.exec(ctx, append(slices.Clip(r.Flags), "--list"), scratch, io.Discard)
	if err != nil {
		return nil, err
	}
	report, err := parseReport(e.report)
	switch {
	case err == nil && report.foundNothing():
		return nil, nil
	case err == nil && len(report.Errors) > 0:
		return nil, errors.New(firstLine(report.Errors[0].Message))
	case err != nil || !e.exit.OK():
		return nil, fmt.Errorf("playwright test --list ended with %s: %s", e.exit.Status, firstLine(e.log))
	}
	return report.specs(), nil
}

// Request is one run of Playwright.
type Request struct {
	// Only are the specs to run. None is all of them.
	Only     []Spec
	FailFast bool
	// Output, if set, takes the traces and screenshots in place of the config's folder.
	Output string
	// Scratch is an empty folder for the report.
	Scratch string
	Log     io.Writer
}

// Run runs specs and returns their rows.
func (r Runner) Run(ctx context.Context, request Request) *result.Suite {
	args := arguments(r.Flags, request.Only)
	if request.FailFast {
		args = append(args, "--max-failures=1")
	}
	if request.Output != "" {
		args = append(args, "--output="+request.Output)
	}
	e, err := r.exec(ctx, args, request.Scratch, request.Log)
	if err != nil {
		return &result.Suite{Problems: []result.Problem{{Stage: "playwright", Reason: "cannot run playwright: " + err.Error()}}}
	}
	return judge(r.Root, request.Only, e)
}

func (r Runner) exec(ctx context.Context, args []string, scratch string, log io.Writer) (processResult, error) {
	file := filepath.Join(scratch, "report.json")
	args = slices.Concat([]string{r.Program, "test"}, args, []string{"--reporter=list,json"})
	_, _ = io.WriteString(log, "$ "+shell.Join(args...)+"\n")
	var output result.Excerpt
	exit, err := runner.Exec(ctx, runner.Command{
		Args: args,
		Dir:  r.Dir,
		// Releases before 1.45 know only the second variable.
		Env:     slices.Concat(r.Env, []string{"PWD=" + r.Dir, "PLAYWRIGHT_JSON_OUTPUT_FILE=" + file, "PLAYWRIGHT_JSON_OUTPUT_NAME=" + file}),
		Output:  io.MultiWriter(&output, log),
		Timeout: r.Timeout,
		// Only on SIGINT does Playwright end its web server and write the report.
		Interrupt: true,
	})
	report, _ := os.ReadFile(file)
	return processResult{exit: exit, report: report, log: ansi.Strip(output.String())}, err
}

// longestFilter keeps a command line within what Windows takes.
const longestFilter = 3500

// arguments narrows a run to some specs as closely as Playwright's filters can.
func arguments(flags []string, only []Spec) []string {
	var places, files, titles, projects []string
	for _, spec := range only {
		file := regexp.QuoteMeta(filepath.ToSlash(spec.loadedBy))
		files = append(files, file+"$")
		if spec.File == spec.loadedBy {
			places = append(places, fmt.Sprintf("%s$:%d", file, spec.Line))
		} else {
			places = append(places, file+"$")
		}
		titles = append(titles, regexp.QuoteMeta(spec.title))
		if spec.project != "" {
			projects = append(projects, "--project="+spec.project)
		}
	}
	if places = unique(places); len(strings.Join(places, " ")) > longestFilter {
		places = unique(files)
	}
	// Filters go first, since a flag such as --project takes every word after it.
	args := slices.Concat(places, flags)
	if len(only) > 0 && len(projects) == len(only) {
		args = append(args, unique(projects)...)
	}
	if grep := strings.Join(unique(titles), "|"); grep != "" && len(grep) <= longestFilter {
		args = append(args, "--grep=(?:"+grep+")")
	}
	return args
}

func unique(items []string) []string { return slices.Compact(slices.Sorted(slices.Values(items))) }
