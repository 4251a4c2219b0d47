package config

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Setting is one value in force.
type Setting struct {
	// Key is dotted. Each entry of a map is a setting of its own, as in unit.env.TZ.
	Key string
	// Value is one line of YAML. Expressions are not expanded, so it reveals no secret of the environment.
	Value  string
	Origin Origin
}

// Settings returns every setting in force, sorted by key. It leaves out the profiles' definitions.
func (c *Config) Settings() ([]Setting, error) {
	nodes, err := c.nodesInForce()
	if err != nil {
		return nil, err
	}
	var settings []Setting
	for _, key := range slices.Sorted(maps.Keys(nodes)) {
		text, err := yaml.Marshal(onOneLine(nodes[key]))
		if err != nil {
			return nil, c.Invalid(key, "%v", err)
		}
		settings = append(settings, Setting{key, strings.TrimSpace(string(text)), c.Origin(key)})
	}
	return settings, nil
}

func (c *Config) nodesInForce() (map[string]*yaml.Node, error) {
	nodes := map[string]*yaml.Node{}
	for key, leaf := range c.leaves() {
		var err error
		switch winner := c.settings[key]; {
		case key == "profiles":
		case winner == nil:
			nodes[key] = &yaml.Node{}
			err = nodes[key].Encode(leaf.value.Interface())
		default:
			err = winner.addNodes(nodes, key, leaf.value.Kind())
		}
		if err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

// addNodes adds the setting's value, together with those that it adds to.
func (s *setting) addNodes(nodes map[string]*yaml.Node, key string, kind reflect.Kind) error {
	if s.below != nil {
		if err := s.below.addNodes(nodes, key, kind); err != nil {
			return err
		}
	}
	switch {
	case s.below == nil && (kind != reflect.Map || len(s.node.Content) == 0):
		nodes[key] = s.node
	case kind == reflect.Slice:
		nodes[key] = &yaml.Node{Kind: yaml.SequenceNode, Content: slices.Concat(nodes[key].Content, s.node.Content)}
	default:
		return s.decoder.eachPair(s.node, key, func(name, value *yaml.Node) error {
			delete(nodes, key)
			nodes[join(key, name.Value)] = value
			return nil
		})
	}
	return nil
}

// onOneLine returns a copy of a node in flow style, without aliases or comments.
func onOneLine(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	plain := &yaml.Node{Kind: node.Kind, Value: node.Value}
	if node.Kind != yaml.ScalarNode {
		plain.Style = yaml.FlowStyle
	} else if node.Value == "" || strings.Contains(node.Value, "\n") {
		plain.Style = yaml.DoubleQuotedStyle
	}
	for _, child := range node.Content {
		plain.Content = append(plain.Content, onOneLine(child))
	}
	return plain
}
