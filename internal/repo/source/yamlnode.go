package source

import (
	"slices"

	"go.yaml.in/yaml/v3"
)

// Value returns what a chain of keys leads to, through aliases and merges, or nil.
func Value(node *yaml.Node, keys ...string) *yaml.Node {
	for _, key := range keys {
		node = lookUp(node, key, map[*yaml.Node]bool{})
	}
	return unalias(node)
}

// Scalar returns the text that a chain of keys leads to, if it leads to any.
func Scalar(node *yaml.Node, keys ...string) string {
	node = Value(node, keys...)
	if node != nil && node.Kind == yaml.ScalarNode && node.Tag != "!!null" {
		return node.Value
	}
	return ""
}

// Items returns the list that a chain of keys leads to, if it leads to one.
func Items(node *yaml.Node, keys ...string) []*yaml.Node {
	node = Value(node, keys...)
	if node != nil && node.Kind == yaml.SequenceNode {
		return node.Content
	}
	return nil
}

// WalkYAML visits each pair of each mapping where it is written, and goes into
// the value when visit returns true.
func WalkYAML(node *yaml.Node, visit func(key string, value *yaml.Node) bool) {
	if node == nil {
		return
	}
	for i, child := range node.Content {
		if node.Kind != yaml.MappingNode || (i%2 == 1 && visit(node.Content[i-1].Value, child)) {
			WalkYAML(child, visit)
		}
	}
}

func unalias(node *yaml.Node) *yaml.Node {
	if node != nil && node.Alias != nil {
		return node.Alias
	}
	return node
}

func lookUp(node *yaml.Node, key string, seen map[*yaml.Node]bool) *yaml.Node {
	node = unalias(node)
	if node == nil || node.Kind != yaml.MappingNode || seen[node] {
		return nil
	}
	seen[node] = true
	var merged []*yaml.Node
	for pair := range slices.Chunk(node.Content, 2) {
		if pair[0].Tag == "!!merge" {
			merged = slices.Concat(merged, pair[1:], Items(pair[1]))
		} else if pair[0].Value == key {
			return pair[1]
		}
	}
	for _, from := range merged {
		if found := lookUp(from, key, seen); found != nil {
			return found
		}
	}
	return nil
}
