package build

import (
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/result"
)

// actions returns the go command's names for the build actions of a package and its tests.
func (p Package) actions() []string {
	variant := " [" + p.ImportPath + ".test]"
	return []string{p.ImportPath, p.ImportPath + variant, p.ImportPath + "_test" + variant, p.ImportPath + ".test"}
}

// withBuildEvents undoes a user's GODEBUG setting under which the compiler's errors go to
// standard error, where nothing says which package they are about.
func withBuildEvents(tool gocmd.Tool) gocmd.Tool {
	if godebug := tool.Env.Get("GODEBUG"); strings.Contains(godebug, "gotestjsonbuildtext") {
		tool.Env = tool.Env.With("GODEBUG=" + godebug + ",gotestjsonbuildtext=0")
	}
	return tool
}

func (b *batch) buildProblem(p Package, action string) *result.Problem {
	return &result.Problem{
		Stage:       "build",
		Reason:      b.failureReason(p, action),
		Output:      b.failureOutput(p, action),
		FailedBuild: action,
	}
}

func (b *batch) failureReason(p Package, action string) string {
	failed, _, _ := strings.Cut(action, " ")
	own := []string{p.ImportPath, p.ImportPath + "_test", p.ImportPath + ".test"}
	switch {
	case !slices.Contains(own, failed):
		return "it imports " + failed + ", which does not build"
	case strings.Contains(b.actionOutput[action], "\n# ["+failed):
		return "go vet failed"
	}
	return "the build failed"
}

// failureOutput adds what the package's other actions printed, since go test
// names only the first that failed.
func (b *batch) failureOutput(p Package, failed string) string {
	output := b.actionOutput[failed]
	for _, action := range p.actions() {
		if action != failed && !strings.Contains(output, withoutHeadings(b.actionOutput[action])) {
			output += b.actionOutput[action]
		}
	}
	var bounded result.Excerpt
	_, _ = bounded.Write([]byte(output))
	return bounded.String()
}

func withoutHeadings(output string) string {
	for strings.HasPrefix(output, "# ") {
		_, output, _ = strings.Cut(output, "\n")
	}
	return output
}

// showWarnings passes on what a successful build printed, such as a C compiler's warnings.
func (b *batch) showWarnings(p Package) {
	for _, action := range p.actions() {
		if text := strings.TrimSpace(b.actionOutput[action]); text != "" {
			b.builder.Emit.Note("%s", text)
		}
	}
}
