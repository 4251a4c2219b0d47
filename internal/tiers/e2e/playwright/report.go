package playwright

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// report is what Playwright's JSON reporter writes, for a run and for --list.
type report struct {
	Config struct {
		RootDir  string
		Projects []struct{ Retries int }
	}
	Suites []reportedSuite
	Errors []reportedError
}

// reportedSuite is a file, or a describe block in one.
type reportedSuite struct {
	Title, File string
	Suites      []reportedSuite
	Specs       []struct {
		Title, File  string
		Line, Column int
		Tests        []reportedTest
	}
}

// reportedTest is a spec in one project.
type reportedTest struct {
	ProjectName            string
	Status, ExpectedStatus string
	Annotations            []struct{ Type, Description string }
	Results                []reportedResult
}

// reportedResult is one attempt.
type reportedResult struct {
	Status         string
	Duration       float64
	Errors         []reportedError
	Steps          []reportedStep
	Stdout, Stderr []struct{ Text string }
	Attachments    []struct{ Name, Path string }
}

type reportedStep struct {
	Title string
	Error *reportedError
	Steps []reportedStep
}

type reportedError struct {
	Message, Snippet string
	Location         *struct {
		File string
		Line int
	}
}

func parseReport(data []byte) (*report, error) {
	var r report
	if err := json.Unmarshal(data, &r); err != nil {
		return nil, err
	}
	if r.Config.RootDir == "" {
		return nil, errors.New("it has no config.rootDir")
	}
	return &r, nil
}

// Spec is one test in one Playwright project.
type Spec struct {
	// Name is unique among a config's specs: file › describe › title [project].
	Name string
	// File is absolute.
	File string
	Line int

	title, project string
	// firstRepeat is Name without the number of a repeat.
	firstRepeat string
	// serialGroup is shared by specs that must run together, and shardGroup by those that must be in one shard.
	serialGroup, shardGroup string
	// loadedBy is the spec file, which differs from File if a helper declares the test.
	loadedBy string
	test     reportedTest
}

// specs returns the report's specs in source order.
func (r *report) specs() []Spec {
	var specs []Spec
	for _, file := range r.Suites {
		inFile := r.specsIn(file, r.abs(file.File), []string{filepath.ToSlash(file.Title)})
		slices.SortStableFunc(inFile, func(a, b Spec) int { return a.Line - b.Line })
		specs = append(specs, inFile...)
	}
	// repeatEach gives one spec several rows.
	taken := map[string]bool{}
	for i, spec := range specs {
		for repeat := 2; taken[specs[i].Name]; repeat++ {
			specs[i].Name = fmt.Sprintf("%s #%d", spec.Name, repeat)
		}
		taken[specs[i].Name] = true
	}
	return specs
}

func (r *report) specsIn(suite reportedSuite, loadedBy string, titles []string) []Spec {
	var specs []Spec
	for _, spec := range suite.Specs {
		for _, test := range spec.Tests {
			name := nameOf(append(slices.Clip(titles), spec.Title), test.ProjectName)
			specs = append(specs, Spec{
				Name: name, firstRepeat: name, File: r.abs(spec.File), Line: spec.Line,
				title: spec.Title, project: test.ProjectName, loadedBy: loadedBy, test: test,
			})
		}
	}
	for _, group := range suite.Suites {
		specs = append(specs, r.specsIn(group, loadedBy, append(slices.Clip(titles), group.Title))...)
	}
	return specs
}

func nameOf(titles []string, project string) string {
	name := strings.Join(titles, " › ")
	if project != "" {
		name += " [" + project + "]"
	}
	return name
}

func (r *report) abs(file string) string { return filepath.Join(r.Config.RootDir, file) }

// foundNothing reports the error that Playwright gives for a config with no spec.
func (r *report) foundNothing() bool {
	return len(r.Suites) == 0 && len(r.Errors) == 1 && strings.Contains(r.Errors[0].Message, "No tests found")
}
