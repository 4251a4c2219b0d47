package config

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/configs"
	"github.com/plextest/plextest/internal/textfile"
)

var update = flag.Bool("update", false, "rewrite the JSON Schema")

type object = map[string]any

// schemaOf describes a type. Its descriptions and defaults come from annotated,
// the same place in default.yaml, which may be nil.
func schemaOf(value reflect.Value, choices []string, annotated *yaml.Node) object {
	switch value.Interface().(type) {
	case time.Duration:
		return object{"$ref": "#/definitions/duration"}
	case Size:
		return object{"$ref": "#/definitions/size"}
	case Overlay:
		var topOnly []object
		for _, key := range topOnlyKeys {
			topOnly = append(topOnly, object{"required": []string{key}})
		}
		return object{"allOf": []object{{"$ref": "#"}}, "not": object{"type": "object", "anyOf": topOnly}}
	case Percent:
		return object{"type": []string{"number", "string"}, "minimum": 0, "maximum": 100, "pattern": `^[0-9.]+%?$`}
	case bool:
		return object{"type": []string{"boolean", "null"}}
	case int:
		return object{"type": "integer", "minimum": 0}
	}
	switch kindOf(value) {
	case reflect.Pointer:
		return schemaOf(reflect.New(value.Type().Elem()).Elem(), choices, annotated)
	case reflect.Slice:
		items := schemaOf(reflect.New(value.Type().Elem()).Elem(), choices, nil)
		return object{"type": []string{"array", "null"}, "items": items}
	case reflect.Map:
		values := schemaOf(reflect.New(value.Type().Elem()).Elem(), nil, nil)
		return object{"type": []string{"object", "null"}, "additionalProperties": values}
	case reflect.Struct:
		return schemaOfStruct(value, annotated)
	}
	if len(choices) > 0 {
		return object{"enum": choices}
	}
	// The loader also accepts 8080 and true as text.
	return object{"type": []string{"string", "number", "boolean"}}
}

func schemaOfStruct(value reflect.Value, annotated *yaml.Node) object {
	properties := object{}
	for name, field := range fieldsOf(value) {
		key, inner := pairOf(annotated, name)
		property := schemaOf(field.value, field.choices, inner)
		if key != nil && key.HeadComment != "" {
			property["description"] = strings.Join(strings.Fields(strings.ReplaceAll(key.HeadComment, "#", "")), " ")
		}
		if inner != nil && kindOf(field.value) != reflect.Struct {
			var initial any
			_ = inner.Decode(&initial)
			property["default"] = initial
		}
		properties[name] = property
	}
	types := []string{"object", "null"}
	if _, isRule := value.Addr().Interface().(*Rule); isRule {
		types = append(types, "boolean")
	}
	return object{"type": types, "properties": properties, "additionalProperties": false}
}

func pairOf(mapping *yaml.Node, name string) (key, value *yaml.Node) {
	if mapping != nil && mapping.Kind == yaml.MappingNode {
		for pair := range slices.Chunk(mapping.Content, 2) {
			if pair[0].Value == name {
				return pair[0], pair[1]
			}
		}
	}
	return nil, nil
}

func annotatedDefault(t *testing.T) *yaml.Node {
	var document yaml.Node
	if err := yaml.Unmarshal(configs.Default, &document); err != nil {
		t.Fatal(err)
	}
	return document.Content[0]
}

func TestSchemaIsCurrent(t *testing.T) {
	schema := schemaOf(reflect.ValueOf(newConfig(Sources{Rules: RealRules})).Elem(), nil, annotatedDefault(t))
	schema["$schema"] = "http://json-schema.org/draft-07/schema#"
	schema["title"] = FileName
	schema["properties"].(object)["version"].(object)["const"] = FormatVersion
	schema["definitions"] = object{
		"duration": object{"anyOf": []object{
			{"const": 0},
			{"type": "string", "pattern": `^(0|([0-9]*\.?[0-9]+(ns|us|µs|ms|s|m|h))+)$`},
		}},
		"size": object{"type": "string", "pattern": `^[0-9.,]+ ?([KMGTPEkmgtpe][Ii]?[Bb]?|[Bb])$`},
	}
	var want bytes.Buffer
	encoder := json.NewEncoder(&want)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(schema); err != nil {
		t.Fatal(err)
	}
	if *update {
		if err := os.WriteFile("../../configs/plextest.schema.json", want.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	if diff := cmp.Diff(want.String(), string(textfile.Decode(configs.Schema))); diff != "" {
		t.Errorf("the schema is stale; run go generate ./... (-want +got):\n%s", diff)
	}
}

func TestDefaultFileHasEveryKey(t *testing.T) {
	root := annotatedDefault(t)
	for key := range leavesOf(reflect.ValueOf(newConfig(Sources{Rules: RealRules})).Elem(), "") {
		parts := strings.Split(key, ".")
		// The keys that all rules share are explained once, above them.
		if len(parts) == 4 && parts[1] == "rules" && slices.Contains([]string{"enabled", "paths", "exclude"}, parts[3]) {
			parts = parts[:3]
		}
		node := root
		explained := false
		for _, part := range parts {
			var name *yaml.Node
			inFlow := node != nil && node.Style == yaml.FlowStyle
			name, node = pairOf(node, part)
			if !inFlow {
				explained = name != nil && name.HeadComment != ""
			}
		}
		if node == nil || !explained {
			t.Errorf("configs/default.yaml lacks %s, or a comment above it", key)
		}
	}
}

func TestSchemaAndLoaderAgree(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(configs.Schema))
	if err == nil {
		err = compiler.AddResource("schema.json", document)
	}
	if err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("schema.json")
	valid := map[string]bool{
		string(configs.Default):                                   true,
		"unit: {timeout: 1m30s, env: {PORT: 8080}}":               true,
		"unit: {timeout: 0}":                                      true,
		"cache: {max_size: 1.5 GB}":                               true,
		"images:\ncheck: {rules: {white-box: , tag-line: false}}": true,
		"profiles: {race: {unit: {flags: [-race]}}, plain: }":     true,
		"profiles: {race: {unti: {}}}":                            false,
		"profiles: {race: {profiles: {}}}":                        false,
		"unti: {}":                                                false,
		"version: 2":                                              false,
		"coverage: {min: 82.5, min_changed: 90%}":                 true,
		"coverage: {min: 101}":                                    false,
		"coverage: {min: nan}":                                    false,
		"jobs: -1":                                                false,
		"jobs: many":                                              false,
		"unit: {timeout: 30}":                                     false,
		"unit: {flags: -race}":                                    false,
		"cache: {max_size: 100}":                                  false,
		"preclean: {scope: all}":                                  false,
		"images: [{name: a, tiers: [unit]}]":                      false,
		"check: {rules: {whitebox: {}}}":                          false,
		"check: {rules: {white-box: {pattern: x}}}":               false,
		"check: {rules: {integration-style: {allow: [x]}}}":       false,
	}
	for _, name := range configs.PresetNames() {
		preset, _ := configs.Preset(name)
		valid[string(preset)] = true
	}
	for text, want := range valid {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			t.Fatal(err)
		}
		if err := schema.Validate(value); (err == nil) != want {
			t.Errorf("%.60q: the schema says %v, want valid: %v", text, err, want)
		}
		if _, err := loadText(t, text); (err == nil) != want {
			t.Errorf("%.60q: the loader says %v, want valid: %v", text, err, want)
		}
	}
}
