package report

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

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

// GoJSON writes the stream that tools built on go test -json read. A package
// starts and ends once in it, however many processes ran its tests.
type GoJSON struct {
	encoder  *json.Encoder
	packages map[string]*goPackage
	// Err is the first write that failed.
	Err error
}

type goPackage struct {
	jobsLeft                      int
	started, red, ran, brokeBuild bool
	elapsed                       time.Duration
}

// NewGoJSON returns a stream that writes to w.
func NewGoJSON(w io.Writer) *GoJSON { return &GoJSON{encoder: json.NewEncoder(w)} }

var goActions = map[result.Kind]string{result.TestStarted: "run", result.TestPaused: "pause", result.TestResumed: "cont"}

// Handle is the stream's sink.
func (g *GoJSON) Handle(e result.Event) {
	switch e.Kind {
	case result.TierStarted:
		g.packages = map[string]*goPackage{}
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
			g.finish(&result.Suite{Name: e.Tier.Name, Problems: e.Tier.Problems})
		}
	}
}

func (g *GoJSON) lookUp(name string) *goPackage {
	if g.packages[name] == nil {
		g.packages[name] = &goPackage{}
	}
	return g.packages[name]
}

func (g *GoJSON) start(name string) *goPackage {
	pkg := g.lookUp(name)
	if !pkg.started {
		pkg.started = true
		g.write(goEvent{Action: "start", Package: name})
	}
	return pkg
}

func (g *GoJSON) finish(part *result.Suite) {
	pkg, counts := g.start(part.Name), part.Counts()
	pkg.red, pkg.ran = pkg.red || counts.Red(), pkg.ran || counts.Tests() > 0 || part.Elapsed > 0
	pkg.elapsed += part.Elapsed
	for _, problem := range part.Problems {
		if problem.Stage == "build" {
			pkg.brokeBuild = true
			g.write(goEvent{Action: "build-output", ImportPath: part.Name, Output: problem.Output})
			g.write(goEvent{Action: "build-fail", ImportPath: part.Name})
		} else {
			g.output(part.Name, "", "plextest: "+problem.Reason+"\n")
		}
	}
	if counts.NotRun > 0 {
		g.output(part.Name, "", fmt.Sprintf("plextest: %s not run\n", plural(counts.NotRun, "test")))
	}
	if pkg.jobsLeft--; pkg.jobsLeft > 0 {
		return
	}
	end := goEvent{Action: "pass", Package: part.Name, Elapsed: new(pkg.elapsed.Round(time.Millisecond).Seconds())}
	word, detail := "ok  ", seconds(pkg.elapsed)+"s"
	switch {
	case pkg.brokeBuild:
		end.Action, end.FailedBuild, word, detail = "fail", part.Name, "FAIL", "[build failed]"
	case pkg.red:
		end.Action, word = "fail", "FAIL"
	case !pkg.ran:
		end.Action, word, detail = "skip", "?   ", "[no test files]"
	case part.Cached:
		detail = "(cached)"
	}
	if part.Coverage != "" {
		detail += "\tcoverage: " + part.Coverage
	}
	g.output(part.Name, "", word+"\t"+part.Name+"\t"+detail+"\n")
	g.write(end)
}

func (g *GoJSON) output(pkg, test, text string) {
	for line := range strings.Lines(text) {
		g.write(goEvent{Action: "output", Package: pkg, Test: test, Output: line})
	}
}

func (g *GoJSON) write(event goEvent) {
	if event.ImportPath == "" {
		event.Time = time.Now()
	}
	if g.Err == nil {
		g.Err = g.encoder.Encode(event)
	}
}
