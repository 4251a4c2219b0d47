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
	documented, ok := rule.checker.(keyDocumenter)
	if !ok {
		t.Fatalf("%s has settings, so it needs a keyDocs method", rule.Name)
	}
	text := fmt.Sprintf("    # %s\n    %s:\n      enabled: %v\n", rule.Doc, rule.Name, rule.OnByDefault)
	for field, value := range settings.Fields() {
		var node yaml.Node
		if err := node.Encode(value.Interface()); err != nil {
			t.Fatal(err)
		}
		node.Style |= yaml.FlowStyle
		key := field.Tag.Get("yaml")
		doc := documented.keyDocs()[key]
		written, err := yaml.Marshal(&node)
		if err != nil || doc == "" {
			t.Fatalf("%s: %s needs an entry in keyDocs and a default that YAML can write: %v", rule.Name, key, err)
		}
		doc = strings.ReplaceAll(ansi.Wordwrap(doc, 80, ""), "\n", "\n      # ")
		text += fmt.Sprintf("      # %s\n      %s: %s", doc, key, written)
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
		t.Errorf("default.yaml is stale; run go generate ./... (-want +got):\n%s", diff)
	}
}

func TestEveryRuleIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/reference/rules.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, rule := range Rules() {
		if !strings.Contains(string(page), "| `"+rule.Name+"` |") {
			t.Errorf("docs/reference/rules.md has no row for %s; run go generate ./...", rule.Name)
		}
	}
}
