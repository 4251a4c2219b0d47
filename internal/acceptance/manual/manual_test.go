//go:build integration

package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/manual"
	. "github.com/plextest/plextest/internal/plextesttest"
)

// reader follows a page of the manual in a sample repository, on a machine with no plextest and no Docker engine.
type reader struct {
	*Repo
}

// newReader takes a directory for Go's bin, which readers can share so that plextest is linked only once.
func newReader(t *testing.T, bin string) reader {
	t.Helper()
	archive, err := os.ReadFile("testdata/manual_shop.txtar")
	Must(t, err)
	r := reader{NewRepo(t, string(archive))}
	r.Setenv("GOBIN="+bin, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"),
		"DOCKER_HOST=unix://"+r.Path("no.sock"),
		// Under make test, these would carry its ARGS and DIR.
		"MAKEFLAGS=", "ARGS=",
		"GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.test",
		"GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.test")
	r.Git("init", "-b", "main")
	return r
}

func TestTheManualCanBeFollowed(t *testing.T) {
	t.Parallel()
	bin := t.TempDir()
	t.Run("README", func(t *testing.T) { newReader(t, bin).followREADME() })
	t.Run("walk-through", func(t *testing.T) { newReader(t, bin).followWalkThrough() })
}

func (r reader) blocksOf(file string) []manual.Block {
	r.T.Helper()
	page, err := manual.Read(filepath.Join(Checkout, file))
	Must(r.T, err)
	return page.Blocks
}

func (r reader) shell(commands string) Outcome {
	r.T.Helper()
	return r.Tool("sh", "-ec", commands)
}

func (r reader) followREADME() {
	awkward := r.Path("../shop v2 (Jo's)")
	Must(r.T, os.Symlink(r.Dir, awkward))
	var output string
	for _, block := range r.blocksOf("README.md") {
		if block.Language != "sh" {
			r.T.Fatalf("README.md:%d: nothing checks a block of %q", block.Line, block.Language)
		}
		// make test is what runs this test, so here it is only expanded.
		adapt := strings.NewReplacer("/path/to/your/repository", awkward, "make test", "make --dry-run test")
		commands := adapt.Replace(block.Text)
		if strings.HasPrefix(commands, "make ") {
			commands = "cd '" + Checkout + "'\n" + commands
		}
		output += r.shell(commands).Exits(0).Output
	}
	all := Outcome{T: r.T, Args: []string{"sh", "README.md"}, Output: output}
	all.Shows("PASS: 2 passed", "bin/plextest all", "PASS: 4 passed")
	r.wantReports("TestSave")
}

func (r reader) followWalkThrough() {
	Must(r.T, os.Symlink(Checkout, r.Path("../plextest")))
	var workflow string
	for _, block := range r.blocksOf("docs/getting-started.md") {
		switch {
		case block.Language == "sh":
			r.shell(block.Text).Exits(0)
		case block.Language == "console":
			r.wantTranscript(block.Text)
		case block.Language == "diff":
			r.Write("../change.diff", block.Text)
			r.Git("apply", "--unidiff-zero", "../change.diff")
		case block.File() == "plextest.yaml":
			r.wantSettings(block.Text)
		case strings.HasPrefix(block.File(), ".github/workflows/"):
			workflow = block.File()
			r.Write(workflow, block.Text)
		default:
			r.T.Fatalf("getting-started.md:%d: nothing checks a block of %q", block.Line, block.Language)
		}
	}
	r.runWorkflow(workflow)
}

// measured matches what differs from run to run: times, and a budget's bar.
var measured = regexp.MustCompile(`(\d+m)?[\d.]+s\b|[#.]{20} \d+%`)

// wantTranscript runs the command after the prompt, and looks for each of the other lines in its output.
func (r reader) wantTranscript(transcript string) {
	r.T.Helper()
	steady := func(text string) (lines []string) {
		for line := range strings.Lines(measured.ReplaceAllString(text, "N")) {
			lines = append(lines, strings.Join(strings.Fields(line), " "))
		}
		return lines
	}
	command, shown, _ := strings.Cut(strings.TrimPrefix(transcript, "$ "), "\n")
	output := r.shell(command).Output
	for _, line := range steady(shown) {
		if !slices.Contains(steady(output), line) {
			r.T.Errorf("%s does not print %q:\n%s", command, line, output)
		}
	}
}

func (r reader) wantSettings(shown string) {
	r.T.Helper()
	var want, got map[string]any
	Must(r.T, yaml.Unmarshal([]byte(shown), &want))
	Must(r.T, yaml.Unmarshal([]byte(r.Read("plextest.yaml")), &got))
	// The page leaves out a section that holds only comments.
	if cmp.Equal(got["check"], map[string]any{"rules": nil}) {
		delete(got, "check")
	}
	if diff := cmp.Diff(want, got); diff != "" {
		r.T.Errorf("init wrote other settings (-page +file):\n%s", diff)
	}
}

func (r reader) wantReports(test string) {
	r.T.Helper()
	for _, file := range []string{"junit.xml", "report.html"} {
		if !strings.Contains(r.Read(file), test) {
			r.T.Errorf("%s lacks %s", file, test)
		}
	}
}
