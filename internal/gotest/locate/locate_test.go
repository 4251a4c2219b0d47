package locate

import (
	"path/filepath"
	"testing"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
)

const cartTest = "package cart\n\nconst sample = `\nfunc TestSum(t *testing.T) {}\n`\n\n" +
	"func TestSum(t *testing.T) {\n\tt.Log(1)\n\tt.Error(2)\n}\n\nfunc TestTwice() {}\n"

func newCart(t *testing.T) (l *Locator, dir string) {
	root := t.TempDir()
	dir = filepath.Join(root, "cart")
	for name, source := range map[string]string{"a_test.go": cartTest, "b_test.go": "package cart\nfunc TestTwice() {}"} {
		if err := atomicfile.WriteBytes(filepath.Join(dir, name), []byte(source)); err != nil {
			t.Fatal(err)
		}
	}
	return &Locator{Root: root, DirOf: func(path string) string { return map[string]string{"m/cart": dir}[path] }}, dir
}

func TestARowGetsThePlaceOfItsOnlyDeclaration(t *testing.T) {
	l, _ := newCart(t)
	sub := &result.Test{Name: "TestSum/small", Parent: "TestSum"}
	twice := &result.Test{Name: "TestTwice"}
	suite := &result.Suite{Name: "m/cart", Tests: []*result.Test{sub, twice}}
	run := &result.Run{Tiers: []*result.Tier{{Suites: []*result.Suite{suite}}}}
	Rows(l.Root, []*modules.Module{{Path: "m", Dir: l.Root}}, run)
	if sub.File != "cart/a_test.go" || sub.Line != 7 || twice.File != "" {
		t.Errorf("%+v\n%+v", sub, twice)
	}
}

func TestThePlaceOfAFailure(t *testing.T) {
	l, dir := newCart(t)
	const stacks = "\ngoroutine 1:\nm/cart.TestOther()\n\tm/cart/b_test.go:2 +0x1\n" +
		"\ngoroutine 2:\nlib.F()\n\tx.test/lib@v1.0.0/lib.go:5 +0x1\nm/cart.TestSum()\n\tm/cart/a_test.go:8 +0x1\n"
	for _, c := range []struct {
		row    result.Test
		reason string
		place  Place
	}{
		{result.Test{Output: "    a_test.go:8: 1\n    a_test.go:9: 2\n"}, "2", Place{"cart/a_test.go", 9}},
		{result.Test{Output: "    helper.go:8: elsewhere\n"}, "elsewhere", Place{}},
		{result.Test{Reason: "panic", Output: stacks}, "panic", Place{"cart/b_test.go", 2}},
		{result.Test{Name: "TestSum", Reason: "timed out", Output: stacks}, "timed out", Place{"cart/a_test.go", 8}},
	} {
		if reason, place := l.Failure(dir, &c.row); reason != c.reason || place != c.place {
			t.Errorf("got %q at %v, want %q at %v", reason, place, c.reason, c.place)
		}
	}
}
