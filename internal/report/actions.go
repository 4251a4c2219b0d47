package report

import (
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
	longestAnnotation = 4000
	// GitHub refuses a summary over 1 MiB.
	summaryLimit = 900 << 10
)

// Report annotates the causes of a run's failures, and adds the run to the step summary.
func (a *Actions) Report(run *result.Run) error {
	for _, note := range annotationsOf(run) {
		a.Annotate(note)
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
