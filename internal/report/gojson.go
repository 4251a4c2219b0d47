package report

import (
	"cmp"
	"encoding/json"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
)

// goEvent is a line of go test -json.
type goEvent struct {
	Time        time.Time `json:",omitzero"`
	ImportPath  string    `json:",omitempty"`
	Action      string
	Package     string   `json:",omitempty"`
	Test        string   `json:",omitempty"`
	Elapsed     *float64 `json:",omitempty"`
	Output      string   `json:",omitempty"`
	FailedBuild string   `json:",omitempty"`
	Key         string   `json:",omitempty"`
	Value       string   `json:",omitempty"`
}

// goStream writes the stream that tools built on go test -json read. A package
// starts and ends once in it, however many processes ran its tests.
type goStream struct {
	encoder  *json.Encoder
	packages map[string]*goPackage
	failed   bool
	// broken holds the packages whose build errors the tier has written.
	broken map[string]bool
	// noBuildEvents is for readers that know only the events of Go 1.23. The console has the errors.
	noBuildEvents bool
	// err is the first write that failed.
	err error
}

type goPackage struct {
	jobsLeft          int
	started, red, ran bool
	// failedBuild is the package that kept this one from building, if any.
	failedBuild string
	elapsed     time.Duration
}

func streamGoJSON(w io.Writer) func(result.Event) error {
	g := &goStream{encoder: json.NewEncoder(w), packages: map[string]*goPackage{}, broken: map[string]bool{}}
	g.noBuildEvents = slices.Contains(strings.Split(os.Getenv("GODEBUG"), ","), "gotestjsonbuildtext=1")
	return g.handle
}

var goActions = map[result.Kind]string{
	result.TestStarted: "run", result.TestPaused: "pause", result.TestResumed: "cont",
}

func (g *goStream) handle(e result.Event) error {
	switch e.Kind {
	case result.TierStarted:
		clear(g.packages)
		clear(g.broken)
	case result.Planned:
		for _, name := range e.Jobs {
			g.lookUp(name).jobsLeft++
		}
	case result.SuiteStarted:
		g.start(e.Suite)
	case result.TestStarted, result.TestPaused, result.TestResumed:
		g.write(goEvent{Action: goActions[e.Kind], Package: e.Suite, Test: e.Test})
	case result.TestAttr:
		g.write(goEvent{Action: "attr", Package: e.Suite, Test: e.Test, Key: e.Attr.Key, Value: e.Attr.Value})
	case result.Printed:
		g.output(e.Suite, e.Test, string(e.Output))
	case result.TestFinished:
		action := "pass"
		if e.Row.Verdict.Red() {
			action = "fail"
		} else if e.Row.Verdict == result.Skip {
			action = "skip"
		}
		g.write(goEvent{Action: action, Package: e.Suite, Test: e.Test, Elapsed: new(e.Row.Elapsed.Seconds())})
	case result.SuiteFinished:
		g.finish(e.Part)
	case result.TierFinished:
		if len(e.Tier.Problems) > 0 {
			g.finish(&result.Suite{Name: e.Tier.ID.String(), Problems: e.Tier.Problems})
		}
	case result.RunFinished:
		if problems := runProblems(e.Run); len(problems) > 0 {
			g.finish(&result.Suite{Name: wholeRun, Problems: problems})
		} else if !g.failed && e.Run.Summary().Outcome != result.OutcomePassed {
			// What is found after the last tier comes in no other event.
			problem := result.Problem{Stage: "run", Reason: "the run failed"}
			g.finish(&result.Suite{Name: wholeRun, Problems: []result.Problem{problem}})
		}
	}
	return g.err
}

func (g *goStream) lookUp(name string) *goPackage {
	if g.packages[name] == nil {
		g.packages[name] = &goPackage{}
	}
	return g.packages[name]
}

func (g *goStream) start(name string) *goPackage {
	pkg := g.lookUp(name)
	if !pkg.started {
		pkg.started = true
		g.write(goEvent{Action: "start", Package: name})
	}
	return pkg
}

func (g *goStream) finish(part *result.Suite) {
	pkg := g.start(part.Name)
	counts := part.Counts()
	pkg.red = pkg.red || counts.Red()
	pkg.ran = pkg.ran || counts.Tests() > 0 || part.Elapsed > 0
	pkg.elapsed += part.Elapsed
	for _, problem := range part.Problems {
		if problem.Stage == "build" {
			pkg.failedBuild = cmp.Or(problem.FailedBuild, part.Name)
			g.buildFailure(pkg.failedBuild, problem.Output)
		} else {
			g.output(part.Name, "", "plextest: "+problem.Reason+"\n")
		}
	}
	if counts.NotRun > 0 {
		g.output(part.Name, "", "plextest: "+english.Plural(counts.NotRun, "test", "")+" not run\n")
	}
	pkg.jobsLeft--
	if pkg.jobsLeft <= 0 {
		g.end(pkg, part)
	}
}

// buildFailure writes a package's errors once, however many others import it.
func (g *goStream) buildFailure(importPath, output string) {
	if g.broken[importPath] || g.noBuildEvents {
		return
	}
	g.broken[importPath] = true
	g.write(goEvent{Action: "build-output", ImportPath: importPath, Output: output})
	g.write(goEvent{Action: "build-fail", ImportPath: importPath})
}

var goSummaryWords = map[string]string{"pass": "ok  ", "fail": "FAIL", "skip": "?   "}

// end writes a package's summary line and its last event.
func (g *goStream) end(pkg *goPackage, part *result.Suite) {
	end := goEvent{Action: "pass", Package: part.Name, Elapsed: new(pkg.elapsed.Round(time.Millisecond).Seconds())}
	detail := seconds(pkg.elapsed) + "s"
	switch {
	case pkg.failedBuild != "":
		end.Action = "fail"
		if !g.noBuildEvents {
			end.FailedBuild = pkg.failedBuild
		}
		detail = "[build failed]"
	case pkg.red:
		end.Action = "fail"
	case !pkg.ran:
		end.Action = "skip"
		detail = "[no test files]"
	case part.Cached:
		detail = "(cached)"
	}
	if part.Coverage != "" {
		detail += "\tcoverage: " + part.Coverage
	}
	g.output(part.Name, "", goSummaryWords[end.Action]+"\t"+part.Name+"\t"+detail+"\n")
	g.failed = g.failed || end.Action == "fail"
	g.write(end)
}

func (g *goStream) output(pkg, test, text string) {
	for line := range strings.Lines(text) {
		g.write(goEvent{Action: "output", Package: pkg, Test: test, Output: line})
	}
}

func (g *goStream) write(event goEvent) {
	if event.ImportPath == "" {
		event.Time = time.Now()
	}
	if g.err == nil {
		g.err = g.encoder.Encode(event)
	}
}
