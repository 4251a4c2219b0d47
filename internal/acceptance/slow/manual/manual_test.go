//go:build integration

package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/manual"
	. "github.com/plextest/plextest/internal/plextesttest"
)

// reader follows a page of the manual, on a machine with no plextest and no Docker engine.
type reader struct {
	*Repo
}

// newReader starts in an empty directory. Readers can share bin, which is Go's, so that plextest is linked only once.
func newReader(t *testing.T, bin string) reader {
	t.Helper()
	r := reader{NewRepo(t, "")}
	r.Setenv("GOBIN="+bin, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"),
		"DOCKER_HOST=unix://"+r.Path("no.sock"),
		// Under make test, these would carry its ARGS and DIR.
		"MAKEFLAGS=", "ARGS=",
		"GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_AUTHOR_NAME=test", "GIT_AUTHOR_EMAIL=test@example.test",
		"GIT_COMMITTER_NAME=test", "GIT_COMMITTER_EMAIL=test@example.test")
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
	Must(r.T, os.CopyFS(r.Dir, os.DirFS(filepath.Join(Checkout, "examples/orders"))))
	r.Git("init", "-b", "main")
	for _, block := range r.blocksOf("README.md") {
		switch {
		case block.Language == "sh":
			r.runMakeCommands(block.Text)
		case block.File() == "plextest.yaml":
			r.Write(block.File(), block.Text)
		case block.Language == "console":
			r.Tool("make", "-C", Checkout, "install").Exits(0)
			r.shell("plextest integration --jobs 8").Exits(0)
			r.Write("stock/stock.go", strings.Replace(r.Read("stock/stock.go"), "stock - $2", "stock-$2", 1))
			r.wantTranscript(block.Text)
		default:
			r.T.Fatalf("README.md:%d: nothing checks a block of %q", block.Line, block.Language)
		}
	}
}

// runMakeCommands runs the README's two commands in the checkout, for a repository with an awkward path.
func (r reader) runMakeCommands(commands string) {
	const awkward = "../shop v2 (Jo's)"
	r.Write(awkward+"/go.mod", "module example.com/shop\ngo 1.24\n")
	r.Write(awkward+"/shop_test.go", "package shop\nimport \"testing\"\nfunc TestShop(t *testing.T) {}\n")
	// make test takes minutes, so here it is only expanded.
	adapt := strings.NewReplacer("/path/to/your/repository", r.Path(awkward), "make test", "make --dry-run test")
	r.shell("cd '"+Checkout+"'\n"+adapt.Replace(commands)).Exits(0).
		Shows("example.com/shop", "PASS: 1 passed", "bin/plextest all")
}

// followWalkThrough takes every command and every file from the page.
func (r reader) followWalkThrough() {
	Must(r.T, os.Symlink(Checkout, r.Path("plextest")))
	var workflow string
	var last Outcome
	for _, block := range r.blocksOf("docs/getting-started.md") {
		switch {
		case block.Language == "sh":
			// The block may change directory, and its last line of output then says where to.
			output := r.shell(block.Text + "pwd").Exits(0).Stdout
			r.Dir = strings.TrimSpace(output[strings.LastIndex(strings.TrimSpace(output), "\n")+1:])
		case block.Language == "console":
			last = r.wantTranscript(block.Text)
		case block.Language == "go":
			r.Write(block.LastSpan, block.Text)
		case block.File() != "":
			r.Write(block.File(), block.Text)
			if strings.HasPrefix(block.File(), ".github/workflows/") {
				workflow = block.File()
			}
		default:
			r.T.Fatalf("getting-started.md:%d: nothing checks a block of %q", block.Line, block.Language)
		}
	}
	last.Shows("(cached)", "PASS: 1 passed")
	if strings.Contains(last.Output, "service db") {
		r.T.Errorf("the last run started Postgres:\n%s", last.Output)
	}
	r.runWorkflow(workflow)

	// The page ends by saying that an edit to the schema runs the test again.
	r.Write("db/schema.sql", "CREATE TABLE other (id int);\n")
	r.shell("plextest all").Exits(1).Shows(`relation "orders" does not exist`)
}

// measured matches what differs from run to run: times, and a budget's bar.
var measured = regexp.MustCompile(`(\d+m)?[\d.]+s\b|[#.]{20} \d+%`)

// wantTranscript runs each command after a prompt, and looks for the lines below it in its output.
// It returns the outcome of the last command.
func (r reader) wantTranscript(transcript string) Outcome {
	r.T.Helper()
	var outcome Outcome
	var printed []string
	for line := range strings.Lines(transcript) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			outcome = r.shell(command).Exits(0)
			printed = nil
			for line := range strings.Lines(outcome.Output) {
				printed = append(printed, steady(line))
			}
		} else if !slices.Contains(printed, steady(line)) {
			r.T.Errorf("%s does not print %q:\n%s", outcome.Args, line, outcome.Output)
		}
	}
	return outcome
}

func steady(line string) string {
	return strings.Join(strings.Fields(measured.ReplaceAllString(line, "N")), " ")
}

func (r reader) wantReports(test string) {
	r.T.Helper()
	for _, file := range []string{"junit.xml", "report.html"} {
		if !strings.Contains(r.Read(file), test) {
			r.T.Errorf("%s lacks %s", file, test)
		}
	}
}
