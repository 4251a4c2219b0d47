//go:build integration

package gotests

import (
	"os"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

var severalModules = GoMod + Passing("shop_test.go", "TestRoot") +
	Passing("cart/cart_test.go", "TestCart") + Passing("cart/tax/tax_test.go", "TestTax") +
	"-- cart/plugin/go.mod --\nmodule example.test/plugin\n\ngo 1.24\n" + Passing("cart/plugin/p_test.go", "TestPlugin")

func TestPatternsReachAcrossModules(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, severalModules)
	for _, c := range []struct{ cwd, args, want string }{
		{"", "", "TestPlugin TestRoot TestCart TestTax"},
		{"cart/tax", "", "TestPlugin TestRoot TestCart TestTax"},
		{"cart", "./...", "TestPlugin TestCart TestTax"},
		{"cart", ". ..", "TestRoot TestCart"},
		{"cart/plugin", "../tax", "TestTax"},
		{"", "example.test/shop/cart/...", "TestCart TestTax"},
		{"", "example.test/plugin", "TestPlugin"},
		{"", "./.../tax", "TestTax"},
		{"", "-- -run Ta|Ca -skip Cart ./cart/...", "TestTax"},
	} {
		r.Cwd = c.cwd
		if got := Listed(r.Run(append([]string{"list", "unit"}, strings.Fields(c.args)...)...)); got != c.want {
			t.Errorf("in %q, %q lists %q, want %q", c.cwd, c.args, got, c.want)
		}
	}
	r.Cwd = ""
	r.Run("unit", "./nowhere").Exits(2).Shows("there is no folder")
	r.Run("unit", "shop_test.go").Exits(2)
	r.Run("unit", "example.test/shop/nowhere").Exits(2).Shows("example.test/shop/nowhere")
}

func TestConfigChoosesPackages(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, severalModules)
	r.Write("cart/plugin/go.mod", "this does not parse")
	r.Write("plextest.yaml", "unit: {packages: [./cart/...], exclude: [cart/plugin, example.test/shop/cart/tax]}")
	r.Cwd = "cart/tax"
	o, run := r.RunJSON("unit")
	o.Exits(0)
	WantVerdicts(t, run, "TestCart=pass")
	if got := Listed(r.Run("list", "unit", ".")); got != "TestTax" {
		t.Errorf("a package named exactly lists %q, want it despite exclude", got)
	}
}

func TestListRunsNoTestMainAndTellsTiersApart(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+
		TestFile("shop_test.go", "os", `func TestMain(m *testing.M) { os.WriteFile("ran", nil, 0o666) }
func TestPlain(t *testing.T) {}`)+
		"-- store/real.go --\n//go:build integration\n\npackage store\n-- store/store.go --\npackage store\n"+
		"-- user/user.go --\npackage user\n\nimport _ \"example.test/shop/store\"\n"+Passing("user/user_test.go", "TestUser"))
	want := "unit\texample.test/shop\tTestPlain\nunit\texample.test/shop/user\tTestUser\n" +
		"integration\texample.test/shop/user\tTestUser\n"
	if got := r.Run("list").Exits(0).Stdout; got != want {
		t.Errorf("listed:\n%swant:\n%s", got, want)
	}
	if _, err := os.Stat(r.Path("ran")); err == nil {
		t.Error("TestMain ran")
	}
	r.Write("user/user_test.go", "package user\nfunc (")
	r.Run("list", "unit").Exits(1).Shows("may be incomplete")
}

func TestNoGoOnPath(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, severalModules)
	r.Setenv("PATH=" + t.TempDir())
	r.Run("unit").Exits(3).Shows("not on PATH")
}

func TestNoModule(t *testing.T) {
	t.Parallel()
	NewRepo(t, "-- notes.txt --\n").Run("unit").Exits(5).Shows("no go.mod")
}
