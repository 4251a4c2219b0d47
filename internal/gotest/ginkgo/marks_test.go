package ginkgo

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestTheSourceShowsWhichSpecsAreOrderedOrLeavesItInDoubt(t *testing.T) {
	for _, c := range []struct{ name, line2, want string }{
		{".", `var _ = Describe("a", Ordered, body)`, "true false"},
		{"", `var _ = ginkgo.FContext("a", ginkgo.Ordered, body)`, "true false"},
		{".", `func f[T cmp.Ordered]() {} // Ordered`, "false false"},
		{".", `var inTurn = Ordered`, "doubt"},
		{"g", `var _ = ours.Describe("a", g.Ordered, body)`, "doubt"},
		{".", `var _ = Describe("a", Offset(1), Ordered, body)`, "doubt"},
		{".", `var _ = Describe("a", Ordered`, "doubt"},
	} {
		file := filepath.Join(t.TempDir(), "a_test.go")
		source := fmt.Appendf(nil, "package a; import %s `x.test/ginkgo/v2`\n%s\n", c.name, c.line2)
		if err := os.WriteFile(file, source, 0o666); err != nil {
			t.Fatal(err)
		}
		ordered := FindMarks([]string{file}).ordered
		got := "doubt"
		below := func(line int) *bool {
			return ordered.on(&spec{ContainerHierarchyLocations: []location{{FileName: "m/a_test.go", LineNumber: line}}})
		}
		if below(2) != nil {
			got = fmt.Sprint(*below(2), *below(3))
		}
		if got != c.want {
			t.Errorf("%s: %s, want %s", c.line2, got, c.want)
		}
	}
}
