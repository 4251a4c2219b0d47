package playwright

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/shell"
)

// Runner runs the specs of one Playwright config.
type Runner struct {
	Program string
	// Root is the repository's root and Dir the config's directory, both absolute.
	Root, Dir string
	Flags     []string
	Env       environ.Env
	Timeout   time.Duration
}

// Request is one run of Playwright.
type Request struct {
	// Names are the specs of Listing to run. With no listing, all run.
	Listing  Listing
	Names    []string
	FailFast bool
	// Retries are left to Playwright, which repeats a serial group whole, and continues
	// with the projects that waited for a retried one.
	Retries int
	// Scratch is an empty directory for the report.
	Scratch string
	Log     io.Writer
}

// Run runs specs and returns their rows.
func (r Runner) Run(ctx context.Context, request Request) *result.Suite {
	listing := request.Listing
	wanted := listing.Select(request.Names)
	var only []Spec
	if len(wanted) < len(listing.Specs) {
		only = wanted
	}
	args := arguments(r.Flags, only)
	if request.FailFast {
		args = append(args, "--max-failures=1")
	}
	if request.Retries > 0 {
		args = append(args, fmt.Sprint("--retries=", max(request.Retries, listing.Retries)))
	}
	e, err := r.exec(ctx, args, "list,json", request.Scratch, request.Log)
	if err != nil {
		problem := result.Problem{Stage: "playwright", Reason: "cannot run playwright: " + err.Error()}
		return &result.Suite{Problems: []result.Problem{problem}}
	}
	suite := judge(r.Root, only, e)
	if len(only) > 0 {
		// These filters replace the user's own, and can let through what those leave out.
		listed := setOf(listing.Names())
		suite.Tests = slices.DeleteFunc(suite.Tests, func(row *result.Test) bool { return !listed[row.Name] })
	}
	reported := map[string]bool{}
	for _, row := range suite.Tests {
		reported[row.Name] = true
	}
	for _, spec := range wanted {
		if listing.Focused && !reported[spec.Name] && len(suite.Problems) == 0 && !e.exit.Interrupted {
			suite.Tests = append(suite.Tests, &result.Test{
				Name:    spec.Name,
				Verdict: result.Skip,
				Reason:  "left out by test.only",
				File:    inRepository(r.Root, spec.File),
				Line:    spec.Line,
			})
		}
	}
	return suite
}

func (r Runner) exec(
	ctx context.Context, args []string, reporters, scratch string, log io.Writer,
) (processResult, error) {
	file := filepath.Join(scratch, "report.json")
	args = slices.Concat([]string{r.Program, "test"}, args, []string{"--reporter=" + reporters})
	_, _ = io.WriteString(log, "$ "+shell.Join(args...)+"\n")
	var output result.Excerpt
	exit, err := proc.Exec(ctx, proc.Command{
		Args: args,
		Dir:  r.Dir,
		// Releases before 1.45 know only the second variable.
		Env: slices.Concat(r.Env, []string{
			"PWD=" + r.Dir,
			"PLAYWRIGHT_JSON_OUTPUT_FILE=" + file,
			"PLAYWRIGHT_JSON_OUTPUT_NAME=" + file,
		}),
		Output:  io.MultiWriter(&output, log),
		Timeout: r.Timeout,
		// Only on SIGINT does Playwright run its teardown, end its web server and write the report.
		Interrupt: true,
		Grace:     30 * time.Second,
	})
	report, _ := os.ReadFile(file)
	return processResult{exit: exit, report: report, log: ansi.Strip(output.String())}, err
}

// longestFilter keeps a command line within the limit on Windows.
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
	places = unique(places)
	if len(strings.Join(places, " ")) > longestFilter {
		places = unique(files)
	}
	// Filters come first, since a flag such as --project consumes every word after it.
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
