package main

import (
	"cmp"
	"encoding/json"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/configs"
	"github.com/plextest/plextest/internal/config"
)

// schema is the part of JSON Schema that the config's uses.
type schema struct {
	Description string
	Default     any
	// Type is a name or a list of names.
	Type       any
	Ref        string `json:"$ref"`
	Enum       []string
	Items      *schema
	Properties map[string]*schema
	// AdditionalProperties is false, or the schema of a map's values.
	AdditionalProperties json.RawMessage
	// line is where default.yaml has the key, or 0.
	line int
}

// keys returns the properties in the order of default.yaml, whose comments refer to the keys above them.
func (s *schema) keys() []string {
	return slices.SortedFunc(maps.Keys(s.Properties), func(a, b string) int {
		return cmp.Or(cmp.Compare(s.Properties[a].line, s.Properties[b].line), cmp.Compare(a, b))
	})
}

func (s *schema) setLines(mapping *yaml.Node) {
	if mapping.Kind != yaml.MappingNode {
		return
	}
	for pair := range slices.Chunk(mapping.Content, 2) {
		if property := s.Properties[pair[0].Value]; property != nil {
			property.line = pair[0].Line
			property.setLines(pair[1])
		}
	}
}

// mapValues returns the schema of a map's values, or nil if s is no map.
func (s *schema) mapValues() *schema {
	var values schema
	if json.Unmarshal(s.AdditionalProperties, &values) != nil {
		return nil
	}
	return &values
}

func (s *schema) typeName() string {
	switch {
	case s.Ref != "":
		return path.Base(s.Ref)
	case s.Enum != nil:
		return code(strings.Join(s.Enum, "`, `"))
	case s.Items != nil && s.Items.Enum != nil:
		return "list of " + s.Items.typeName()
	case s.Items != nil:
		return "list"
	case s.mapValues() != nil || s.Properties != nil:
		return "map"
	}
	name := s.Type
	if names, ok := name.([]any); ok {
		name = names[0]
	}
	text, _ := name.(string)
	return text
}

func (s *schema) defaultText() string {
	var node yaml.Node
	if s.Default == nil || node.Encode(s.Default) != nil {
		return ""
	}
	node.Style |= yaml.FlowStyle
	written, _ := yaml.Marshal(&node) // What could be encoded can be written.
	text := strings.TrimSpace(string(written))
	if slices.Contains([]string{`""`, "[]", "{}"}, text) {
		return ""
	}
	return code(text)
}

var keyColumns = []string{"Key", "Type", "Default", "Meaning"}

func readSchema() (*schema, error) {
	var top schema
	if err := json.Unmarshal(configs.Schema, &top); err != nil {
		return nil, err
	}
	var defaults yaml.Node
	if err := yaml.Unmarshal(configs.Default, &defaults); err != nil {
		return nil, err
	}
	top.setLines(defaults.Content[0])
	return &top, nil
}

func writeConfig(p *page) error {
	top, err := readSchema()
	if err != nil {
		return err
	}
	// The rules have a page of their own.
	top.Properties["check"].Properties["rules"].Properties = nil
	var s sources
	comments := keyComments{}
	comments.collect(&s, "", reflect.TypeFor[config.Config]())
	p.paragraph("# Config keys")
	p.paragraph("These are all the keys of `plextest.yaml`. [Configuration](../config.md) says how to write\n" +
		"and override them. `NAME` is a name of your choice, and `[]` is each item of a list. The keys\n" +
		"under `check.rules` are with [the rules](rules.md).")
	var general [][]string
	var sections []string
	for _, name := range top.keys() {
		if key := top.Properties[name]; key.Properties != nil || (key.Items != nil && key.Items.Properties != nil) {
			sections = append(sections, name)
		} else {
			general = append(general, comments.rows(name, key)...)
		}
	}
	p.paragraph("## General")
	p.table(keyColumns, general)
	for _, name := range sections {
		p.paragraph("## " + name)
		p.table(keyColumns, comments.rows(name, top.Properties[name]))
	}
	return s.err
}

// keyComments holds the comments on the config's structs, by key. They explain the keys inside lists and
// maps, which default.yaml, and so the schema, has no place for.
type keyComments map[string]string

func (c keyComments) collect(s *sources, key string, t reflect.Type) {
	switch t.Kind() {
	case reflect.Pointer:
		c.collect(s, key, t.Elem())
	case reflect.Slice:
		c.collect(s, key+"[]", t.Elem())
	case reflect.Map:
		c.collect(s, key+".NAME", t.Elem())
	case reflect.Struct:
		for _, f := range s.fieldsOf(t, "yaml") {
			inner := strings.TrimPrefix(key+"."+f.key, ".")
			c[inner] = f.meaning
			c.collect(s, inner, f.typ)
		}
	}
}

// rows describes a key, and then the keys inside it.
func (c keyComments) rows(key string, s *schema) [][]string {
	var rows [][]string
	if s.Properties == nil || s.Description != "" {
		rows = append(rows, []string{code(key), s.typeName(), s.defaultText(), cmp.Or(prose(s.Description), c[key])})
	}
	if s.Items != nil {
		return append(rows, c.innerRows(key+"[]", s.Items)...)
	}
	if values := s.mapValues(); values != nil {
		return append(rows, c.innerRows(key+".NAME", values)...)
	}
	return append(rows, c.innerRows(key, s)...)
}

func (c keyComments) innerRows(key string, s *schema) [][]string {
	var rows [][]string
	for _, name := range s.keys() {
		rows = append(rows, c.rows(key+"."+name, s.Properties[name])...)
	}
	return rows
}
