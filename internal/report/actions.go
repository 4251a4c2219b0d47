package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// Annotation is a message that GitHub Actions pins to a line.
type Annotation struct {
	Warning bool
	// File is relative to the repository's root.
	File           string
	Line           int
	Title, Message string
}

// Actions reports to GitHub Actions.
type Actions struct {
	Out io.Writer
	// Root is the repository's root, which may lie below the workspace.
	Root, Workspace, SummaryFile string
}

// UnderActions reports whether GitHub Actions reads the output for commands.
func UnderActions(getenv func(string) string) bool { return getenv("GITHUB_ACTIONS") == "true" }

// DetectActions returns nil outside GitHub Actions.
func DetectActions(out io.Writer, root string, getenv func(string) string) *Actions {
	if !UnderActions(getenv) {
		return nil
	}
	return &Actions{out, root, getenv("GITHUB_WORKSPACE"), getenv("GITHUB_STEP_SUMMARY")}
}

var (
	commandData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	commandProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// Annotate writes one workflow command.
func (a *Actions) Annotate(note Annotation) {
	level := "error"
	if note.Warning {
		level = "warning"
	}
	properties := ""
	if file := note.File; file != "" {
		inWorkspace, err := filepath.Rel(a.Workspace, filepath.Join(a.Root, file))
		if err == nil && filepath.IsLocal(inWorkspace) {
			file = filepath.ToSlash(inWorkspace)
		}
		properties = fmt.Sprintf("file=%s,line=%d,", commandProperty.Replace(file), max(1, note.Line))
	}
	title := commandProperty.Replace(oneLine(note.Title))
	message := commandData.Replace(printable(clip(note.Message, longestAnnotation)))
	fmt.Fprintf(a.Out, "::%s %stitle=%s::%s\n", level, properties, title, message)
}

const (
	// GitHub shows far fewer annotations than this, and refuses a summary over 1 MiB.
	mostAnnotations   = 100
	longestAnnotation = 4000
	summaryLimit      = 900 << 10
)

// Report annotates each cause of a run's failures and adds it to the step summary.
func (a *Actions) Report(run *result.Run) error {
	causes := commonestFirst(causesOf(run))
	for _, c := range causes[:min(mostAnnotations, len(causes))] {
		message := explanation(clip(c.reason, 500), clip(c.output, longestAnnotation-1200))
		message = cmp.Or(strings.TrimSpace(message), "failed")
		if len(c.members) > 1 {
			message += "\nsame cause: " + oneLine(c.affected())
		}
		a.Annotate(Annotation{c.flaky && !run.Policy.FailOnFlaky, c.file, c.line, c.title, message})
	}
	for _, s := range notRunSections(run) {
		a.Annotate(Annotation{Title: s.title, Message: s.text()})
	}
	for _, p := range runProblems(run) {
		message := strings.TrimSpace(explanation(p.Reason, p.Output))
		a.Annotate(Annotation{Title: wholeRun + " [" + p.Stage + "]", Message: message})
	}
	if a.SummaryFile == "" {
		return nil
	}
	file, err := os.OpenFile(a.SummaryFile, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	used, _ := file.Seek(0, io.SeekEnd)
	return errors.Join(writeMarkdownWithin(file, run, summaryLimit-int(used)), file.Close())
}
