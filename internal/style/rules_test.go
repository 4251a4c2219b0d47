package main

import (
	"go/parser"
	"go/token"
	"testing"
)

func TestWhichStatementsAreRefused(t *testing.T) {
	for code, refused := range map[string]bool{
		"if x := f(); x {}":              false,
		"if _, err = f(); err != nil {}": false,
		"if x, err = f(); err != nil {}": true,
		"if f(); x {}":                   true,
		"switch n++; {}":                 true,
		"for _, s.x = range y {}":        true,
		"a, b := 1, 2":                   true,
		"a, b := f()":                    false,
		"a, b = b, a":                    false,
		"x = a && b || c":                true,
		"x = (a && b) || c":              false,
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p; func f() {"+code+"}", 0)
		if err != nil {
			t.Fatal(err)
		}
		if found := inspect(file); (len(found) > 0) != refused {
			t.Errorf("%s gives %v", code, found)
		}
	}
}
