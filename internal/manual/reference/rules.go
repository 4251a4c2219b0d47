package main

import (
	"reflect"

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
