// Command workflows writes the manual's GitHub workflows and action.yml into a directory, for actionlint.
// It runs in the root of the checkout.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/manual"
)

const workflowDir = ".github/workflows/"

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: workflows DIR")
	}
	if err := writeAll(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func writeAll(dir string) error {
	files, err := fromManual()
	if err != nil {
		return err
	}
	action, err := os.ReadFile("action.yml")
	if err != nil {
		return err
	}
	files["action.yml"] = string(action)
	files[workflowDir+"action-steps.yml"], err = actionAsWorkflow(action)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(dir, workflowDir), 0o777); err != nil {
		return err
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// ownAction is rewritten as a local action, whose inputs actionlint can check.
var ownAction = regexp.MustCompile(`uses: [\w-]+/plextest@\S+`)

// fromManual returns the workflows by file name. Each name gives the page and line that it came from.
func fromManual() (map[string]string, error) {
	pages, err := filepath.Glob("docs/*.md")
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for _, name := range append(pages, "README.md") {
		page, err := manual.Read(name)
		if err != nil {
			return nil, err
		}
		for _, block := range page.Blocks {
			if strings.HasPrefix(block.File(), workflowDir) {
				text := ownAction.ReplaceAllString(block.Text, "uses: ./")
				files[fmt.Sprintf("%s%s-%d.yml", workflowDir, filepath.Base(name), block.Line)] = withJob(text)
			}
		}
	}
	return files, nil
}

// withJob completes a workflow of which a page shows only some steps.
func withJob(text string) string {
	if _, content, _ := strings.Cut(text, "\n"); !strings.HasPrefix(content, "- ") {
		return text
	}
	const head = "on: push\njobs:\n  test:\n    runs-on: ubuntu-latest\n    steps:\n"
	return head + "      " + strings.ReplaceAll(text, "\n", "\n      ")
}

// actionAsWorkflow returns the action's steps as a reusable workflow, since actionlint checks only workflows' steps.
func actionAsWorkflow(text []byte) (string, error) {
	var action struct {
		Inputs map[string]any
		Runs   struct{ Steps []any }
	}
	if err := yaml.Unmarshal(text, &action); err != nil {
		return "", err
	}
	type object = map[string]any
	inputs := object{}
	for name := range action.Inputs {
		inputs[name] = object{"type": "string"}
	}
	workflow, err := yaml.Marshal(object{
		"on":   object{"workflow_call": object{"inputs": inputs}},
		"jobs": object{"action": object{"runs-on": "ubuntu-latest", "steps": action.Runs.Steps}},
	})
	return string(workflow), err
}
