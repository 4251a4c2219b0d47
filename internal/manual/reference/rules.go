package main

import (
	"go/ast"
	"reflect"
	"strconv"

	"github.com/plextest/plextest/internal/check"
)

func writeRules(p *page) error {
	top, err := readSchema()
	if err != nil {
		return err
	}
	p.paragraph("# The rules of plextest check")
	p.paragraph("[Rules](../check.md) says how to use them. Under `check.rules`, each is `true`, `false` or a map of\n" +
		"`enabled`, `paths`, `exclude` and those [below](#their-own-keys).")
	var rows [][]string
	for _, rule := range check.Rules() {
		state := "off"
		if rule.OnByDefault {
			state = "on"
		}
		rows = append(rows, []string{code(rule.Name), state, prose(rule.Doc)})
	}
	p.table([]string{"Rule", "Default", "What it requires"}, rows)

	var s sources
	p.paragraph("## Details")
	details := ruleDetails(&s)
	for _, rule := range check.Rules() {
		if details[rule.Name] != "" {
			p.paragraph("### " + rule.Name)
			p.paragraph(prose(details[rule.Name]))
		}
	}

	var keys [][]string
	for _, rule := range check.Definitions() {
		comments := keyComments{}
		comments.collect(&s, rule.Name, reflect.TypeOf(rule.Defaults))
		own := top.Properties["check"].Properties["rules"].Properties[rule.Name]
		for _, shared := range []string{"enabled", "paths", "exclude"} {
			delete(own.Properties, shared)
		}
		keys = append(keys, comments.innerRows(rule.Name, own)...)
	}
	p.paragraph("## Their own keys")
	p.table(keyColumns, keys)
	return s.err
}

// ruleDetails returns the comment on each rule's variable, by the rule's name.
func ruleDetails(s *sources) map[string]string {
	details := map[string]string{}
	for _, file := range s.files(reflect.TypeFor[check.Rule]().PkgPath()) {
		for _, decl := range file.Decls {
			if group, ok := decl.(*ast.GenDecl); ok && group.Doc != nil {
				details[nameField(group)] = oneLine(group.Doc, nil)
			}
		}
	}
	return details
}

// nameField returns the text that a declaration gives to a field called Name, if it does.
func nameField(group *ast.GenDecl) string {
	for node := range ast.Preorder(group) {
		pair, ok := node.(*ast.KeyValueExpr)
		if !ok {
			continue
		}
		key, isField := pair.Key.(*ast.Ident)
		value, isLiteral := pair.Value.(*ast.BasicLit)
		if isField && isLiteral && key.Name == "Name" {
			name, _ := strconv.Unquote(value.Value) // Any other literal names no rule.
			return name
		}
	}
	return ""
}
