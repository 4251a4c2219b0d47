//go:build integration

package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	. "github.com/plextest/plextest/internal/plextesttest"
)

type step struct {
	ID, Uses, Run string
	Env, With     map[string]string
}

// runner stands in for GitHub's. It runs shell steps, ignores their conditions, and skips other people's actions.
type runner struct {
	reader
	temp string
	// values are those of the expressions that the steps may use. Any other is empty.
	values map[string]string
}

func newRunner(r reader, ref string) *runner {
	temp := filepath.Join(r.T.TempDir(), "runner temp")
	Must(r.T, os.Mkdir(temp, 0o777))
	r.Setenv("CI=true", "GITHUB_ACTIONS=true", "GITHUB_ACTION_PATH="+Checkout,
		"RUNNER_TEMP="+temp, "RUNNER_TOOL_CACHE="+filepath.Join(temp, "tools"))
	for _, name := range []string{"GITHUB_OUTPUT", "GITHUB_ENV", "GITHUB_PATH", "GITHUB_STEP_SUMMARY"} {
		r.Setenv(name + "=" + filepath.Join(temp, name))
	}
	return &runner{r, temp, map[string]string{"runner.temp": temp, "github.action_ref": ref}}
}

var expression = regexp.MustCompile(`\$\{\{ .*? \}\}`)

func (r *runner) expand(text string) string {
	return expression.ReplaceAllStringFunc(text, func(found string) string {
		return r.values[strings.Trim(found, "${} ")]
	})
}

// take returns the lines that a step wrote to one of the runner's files, and empties it.
func (r *runner) take(name string) []string {
	data, err := os.ReadFile(filepath.Join(r.temp, name))
	if !os.IsNotExist(err) {
		Must(r.T, err)
		Must(r.T, os.Remove(filepath.Join(r.temp, name)))
	}
	return strings.FieldsFunc(string(data), func(c rune) bool { return c == '\n' })
}

func (r *runner) run(s step) Outcome {
	r.T.Helper()
	var args []string
	for name, value := range s.Env {
		args = append(args, name+"="+r.expand(value))
	}
	outcome := r.Tool("env", append(args, "bash", "-ec", r.expand(s.Run))...).Exits(0)
	for _, line := range r.take("GITHUB_OUTPUT") {
		name, value, _ := strings.Cut(line, "=")
		r.values["steps."+s.ID+".outputs."+name] = value
	}
	r.Setenv(r.take("GITHUB_ENV")...)
	for _, dir := range r.take("GITHUB_PATH") {
		r.Setenv("PATH=" + dir + string(os.PathListSeparator) + os.Getenv("PATH"))
	}
	return outcome
}

func actionSteps(t *testing.T) []step {
	text, err := os.ReadFile(filepath.Join(Checkout, "action.yml"))
	Must(t, err)
	var action struct{ Runs struct{ Steps []step } }
	Must(t, yaml.Unmarshal(text, &action))
	return action.Runs.Steps
}

// runWorkflow runs the job on a fresh clone, and then its last step again with only what the action would have saved.
func (r reader) runWorkflow(file string) {
	r.Git("clone", ".", "../runner")
	r.Dir = r.Path("../runner")
	var workflow struct {
		Jobs map[string]struct{ Steps []step }
	}
	Must(r.T, yaml.Unmarshal([]byte(r.Read(file)), &workflow))
	var steps []step
	for _, s := range workflow.Jobs["test"].Steps {
		if strings.Contains(s.Uses, "/plextest@") {
			steps = append(steps, actionSteps(r.T)...)
		} else {
			steps = append(steps, s)
		}
	}
	job := newRunner(r, "v1.2.3")
	var saved []string
	for _, s := range steps {
		if s.Run != "" {
			job.run(s)
		} else if strings.HasPrefix(s.Uses, "actions/cache@") {
			saved = strings.Split(strings.TrimSpace(job.expand(s.With["path"])), "\n")
		}
	}
	r.wantReports("TestInsertOrder")
	if summary := strings.Join(job.take("GITHUB_STEP_SUMMARY"), "\n"); !strings.Contains(summary, "1 passed") {
		r.T.Errorf("the job's summary is:\n%s", summary)
	}
	job.keepOnly(saved)
	job.run(steps[len(steps)-1]).Shows("(cached)")
}

func (r *runner) keepOnly(globs []string) {
	cache := filepath.Join(r.temp, "plextest", "cache")
	Must(r.T, os.Rename(cache, cache+".old"))
	for _, glob := range globs {
		found, err := filepath.Glob(strings.Replace(glob, cache, cache+".old", 1))
		if len(found) != 1 {
			r.T.Fatalf("the action saves %s, which matches %q: %v", glob, found, err)
		}
		restored := strings.Replace(found[0], cache+".old", cache, 1)
		Must(r.T, os.MkdirAll(filepath.Dir(restored), 0o777))
		Must(r.T, os.Rename(found[0], restored))
	}
}

func TestTheActionChoosesAGoThatPlextestSupports(t *testing.T) {
	t.Parallel()
	own := filepath.Join(Checkout, "go.mod")
	for _, test := range []struct{ name, archive, input, want string }{
		{name: "module", archive: "-- go.mod --\nmodule m\ngo 1.24.3", want: "go.mod"},
		{name: "workspace", archive: "-- go.work --\ngo 1.25\n-- go.mod --\ngo 1.24", want: "go.work"},
		{name: "old module", archive: "-- go.mod --\nmodule m\ngo 1.9", want: own},
		{name: "no module in the root", want: own},
		{name: "input", archive: GoMod, input: "stable"},
		{name: "set up already", archive: GoMod + "-- tools/go --\n#!/bin/sh"},
	} {
		t.Run(test.name, func(t *testing.T) {
			job := newRunner(reader{NewRepo(t, test.archive)}, "main")
			job.Setenv("RUNNER_TOOL_CACHE="+job.Dir, "PATH="+job.Path("tools")+":"+os.Getenv("PATH"))
			job.values["inputs.go-version"] = test.input
			job.run(actionSteps(t)[0])
			if got := job.values["steps.prepare.outputs.go-version-file"]; got != test.want {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}

func TestTheActionDropsResultsThatWereNotUsedForAWeek(t *testing.T) {
	t.Parallel()
	job := newRunner(reader{NewRepo(t, "")}, "main")
	results := filepath.Join(job.temp, "plextest", "cache", "v1", "results")
	for name, days := range map[string]int{"old": 8, "recent": 6} {
		used := time.Now().AddDate(0, 0, -days)
		Must(t, os.MkdirAll(filepath.Join(results, name, "file"), 0o777))
		Must(t, os.Chtimes(filepath.Join(results, name), used, used))
	}
	steps := actionSteps(t)
	job.run(steps[len(steps)-1])
	if left, err := os.ReadDir(results); len(left) != 1 || left[0].Name() != "recent" {
		t.Errorf("left %v, %v", left, err)
	}
}
