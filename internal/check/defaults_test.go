package check

import (
	"flag"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/configs"
	"github.com/plextest/plextest/internal/textfile"
)

var update = flag.Bool("update", false, "rewrite the rules in configs/default.yaml")

func annotatedDefaults(t *testing.T, rule Rule) string {
	settings := reflect.ValueOf(rule.checker)
	if settings.NumField() == 0 {
		return fmt.Sprintf("    # %s\n    %s: %v\n", rule.Doc, rule.Name, rule.OnByDefault)
	}
	text := fmt.Sprintf("    # %s\n    %s:\n      enabled: %v\n", rule.Doc, rule.Name, rule.OnByDefault)
	for field, value := range settings.Fields() {
		var node yaml.Node
		if err := node.Encode(value.Interface()); err != nil {
			t.Fatal(err)
		}
		node.Style |= yaml.FlowStyle
		written, err := yaml.Marshal(&node)
		if err != nil || field.Tag.Get("doc") == "" {
			t.Fatalf("%s: %s needs a doc tag and a default that YAML can write: %v", rule.Name, field.Name, err)
		}
		doc := strings.ReplaceAll(ansi.Wordwrap(field.Tag.Get("doc"), 80, ""), "\n", "\n      # ")
		text += fmt.Sprintf("      # %s\n      %s: %s", doc, field.Tag.Get("yaml"), written)
	}
	return text
}

func TestDefaultConfigHasTheRules(t *testing.T) {
	const heading = "\n  rules:\n"
	current := string(textfile.Decode(configs.Default))
	want, _, _ := strings.Cut(current, heading)
	want += heading
	for _, on := range []bool{true, false} {
		for _, rule := range Rules() {
			if rule.OnByDefault == on {
				want += annotatedDefaults(t, rule)
			}
		}
	}
	if *update {
		if err := os.WriteFile("../../configs/default.yaml", []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, current); diff != "" {
		t.Errorf("default.yaml is stale; run go generate ./configs (-want +got):\n%s", diff)
	}
}

func TestEveryRuleIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/check.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, rule := range Rules() {
		if !strings.Contains(string(page), "| `"+rule.Name+"` |") {
			t.Errorf("docs/check.md has no row for %s", rule.Name)
		}
	}
}
