package reach

import (
	"slices"
	"strings"
	"testing"
)

const usesF = "-- p/p_test.go --\npackage p\nimport \"d\"\nfunc TestIt() { d.F() }\n"

// In each case the tests of p call d.F, and the edit turns OLD into NEW.
func TestWhatAnEditReaches(t *testing.T) {
	const e = "\n-- e/e.go --\npackage e\n"
	for name, c := range map[string]struct {
		d       string
		reached bool
	}{
		"the function":                {`func F() { _ = "OLD" }`, true},
		"an unused function":          {"func F() {}\nfunc g() { _ = \"OLD\" }", false},
		"a doc comment":               {"// OLD\nfunc F() {}", false},
		"a directive":                 {"//go:OLD\n\nfunc F() {}", true},
		"a line directive":            {"//line OLD.go:1\nfunc g() {}\nfunc F() {}", true},
		"a callee in a cycle":         {"func F() { g() }\nfunc g() { h() }\nfunc h() { g(); _ = \"OLD\" }", true},
		"a constant":                  {"func F() { _ = c }\nconst c = \"OLD\"", true},
		"an earlier member of iota":   {"func F() { _ = b }\nconst (\na = iota + len(\"OLD\")\nb\n)", true},
		"a method that nothing names": {"func F() any { return T{} }\ntype T struct{}\nfunc (T) M() { _ = \"OLD\" }", true},
		"a generic type's method": {
			"func F() any { return T[int]{} }\ntype T[K any] struct{}\nfunc (*T[K]) M() { _ = \"OLD\" }", true,
		},
		"an embedded type's method": {
			"func F() any { return T{} }\ntype T struct{ u }\ntype u int\nfunc (u) M() { _ = \"OLD\" }", true,
		},
		"a method on an alias": {
			"func F() any { return T{} }\ntype T struct{}\ntype a = T\nfunc (a) M() { _ = \"OLD\" }", true,
		},
		"an unused type's method":     {"func F() {}\ntype T struct{}\nfunc (T) M() { _ = \"OLD\" }", false},
		"what init calls":             {"func F() {}\nfunc init() { g() }\nfunc g() { _ = \"OLD\" }", true},
		"an initialiser that calls":   {"func F() {}\nvar v = g(\"OLD\")", true},
		"an initialiser that indexes": {"func F() {}\nvar v = list[len(\"OLD\")]", true},
		"a field through a pointer":   {"func F() {}\nvar v = pointer.OLD", true},
		"a key that may not hash":     {"func F() {}\nvar v = map[any]int{OLD: 1}", true},
		"an inert initialiser":        {"func F() {}\nvar v = &T{Name: \"OLD\", Run: func() { g() }}", false},
		"a package named unlike it": {
			"import \"e\"\nfunc F() { other.G() }\n-- e/e.go --\npackage other\nfunc G() { _ = \"OLD\" }", true,
		},
		"a renamed import":      {"import x \"e\"\nfunc F() { x.G() }" + e + "func G() { _ = \"OLD\" }", true},
		"a dot import":          {"import . \"e\"\nfunc F() { G() }" + e + "func G() { _ = \"OLD\" }", true},
		"a blank import's init": {"import _ \"e\"\nfunc F() {}" + e + "func init() { _ = \"OLD\" }", true},
		"the rest of an import": {
			"import \"e\"\nfunc F() { e.G() }" + e + "func G() {}\nfunc H() { _ = \"OLD\" }", false,
		},
		"a name that hides a builtin": {"func F() { _ = NEW(1) }\n-- d/more.go --\npackage d\nfunc OLD(int) {}", true},
		"an embedded file": {
			"func F() { _ = v }\n//go:embed data.txt\nvar v string\n-- d/data.txt --\nOLD", true,
		},
		"an embedded file, unused":      {"func F() {}\n//go:embed data.txt\nvar v string\n-- d/data.txt --\nOLD", false},
		"a header below cgo":            {"import \"C\"\nfunc F() {}\n-- d/include/n.txt --\nOLD", true},
		"a header in another directory": {"import \"C\"\nfunc F() {}\n-- include/n.h --\nOLD", true},
		"a linkname's target": {
			"import _ \"e\"\n//go:linkname F e.g\nfunc F()" + e + "func g() { _ = \"OLD\" }", true,
		},
		"a file that does not parse": {"func F() {}\n-- d/more.go --\npackage d\nfunc OLD( {", true},
		"what a library imports back": {
			"import _ \"lib\"\nfunc F() {}\n-- lib/l.go --\npackage lib\nimport \"e\"" + e + "func G() { _ = \"OLD\" }", true,
		},
	} {
		archive := usesF + "-- d/d.go --\npackage d\n" + c.d
		before := digestsOf(archive)
		after := digestsOf(strings.ReplaceAll(archive, "OLD", "NEW"))
		if reached := before.Reach != after.Reach; reached != c.reached || before.Binary == after.Binary {
			t.Errorf("%s: reached is %v; the binary's digest went from %v to %v", name, reached, before.Binary, after.Binary)
		}
	}
}

func digestsOf(archive string) Digests {
	model, p := filesOf(archive).model()
	return model.Digests(p)
}

func TestPositionsAndImportsCount(t *testing.T) {
	const start = usesF + "-- d/d.go --\npackage d\nimport \"fmt\"\nfunc F() {}\n"
	for name, c := range map[string]struct {
		archive string
		reached bool
	}{
		"a line above":                  {strings.Replace(start, "func F", "\nfunc F", 1), true},
		"a first map to initialise":     {start + `var m = map[string]int{"a": 1}`, true},
		"a variable that needs no code": {start + `var a, b, c = 1, "b", func() { F() }`, false},
		"a line below":                  {start + "\nfunc g() {}", false},
		"a renamed file":                {strings.Replace(start, "d/d.go", "d/z.go", 1), true},
		"a build constraint": {
			strings.Replace(start, "package d\nimport", "//go:build go1.21\npackage d;import", 1), true,
		},
		"a new import in another file": {start + "-- d/more.go --\npackage d\nimport _ \"image/png\"", true},
		"an import that was implied":   {start + "-- d/more.go --\npackage d\nimport \"errors\"", false},
	} {
		if reached := digestsOf(start).Reach != digestsOf(c.archive).Reach; reached != c.reached {
			t.Errorf("%s: reached is %v", name, reached)
		}
	}
	if got := digestsOf(start + "-- d/more.go --\npackage d\nimport \"missing\""); got != (Digests{}) {
		t.Errorf("a missing import has %v", got)
	}
}

func TestAnImportHasToCompileAgainWhenWhatItMentionsChanges(t *testing.T) {
	const start = usesF + "-- d/d.go --\npackage d\nimport \"e\"\nfunc F() {}\nfunc unused() { e.Used() }\n" +
		"-- e/e.go --\npackage e\nfunc Used(a) {}\nfunc Other(b) {}\n"
	compilations := func(archive string) []Compilation {
		model, p := filesOf(archive).model()
		return model.Compilations(p)
	}
	for parameter, want := range map[string][]string{"(a)": {"d", "e"}, "(b)": {"e"}} {
		var changed []string
		for i, c := range compilations(strings.Replace(start, parameter, "(z)", 1)) {
			if c.Digest != compilations(start)[i].Digest {
				changed = append(changed, c.ImportPath)
			}
		}
		if !slices.Equal(changed, want) {
			t.Errorf("an edit to %s has %v compile, want %v", parameter, changed, want)
		}
	}
}

func TestBuildingTestsIsNoCompileCheckOfAPackageThatDependsOnThem(t *testing.T) {
	for code, compiles := range map[string]bool{"func g() {}": true, "func g() { helper() }": false} {
		model, p := filesOf("-- p/p.go --\npackage p\n" + code + "\n-- p/p_test.go --\npackage p\nfunc helper() {}").model()
		if got := len(model.CompiledByBuilding(p)) == 1; got != compiles {
			t.Errorf("%s: known to compile is %v", code, got)
		}
	}
}
