//go:build integration

package acceptance

import (
	"os"
	"strings"
	"testing"
)

const goMod = "-- go.mod --\nmodule example.test/shop\n\ngo 1.24\n"

// testFile returns a txtar entry for a test file with these imports and declarations.
func testFile(path, imports, code string) string {
	pkg := "shop"
	if parts := strings.Split(path, "/"); len(parts) > 1 {
		pkg = parts[len(parts)-2]
	}
	text := "-- " + path + " --\npackage " + pkg + "\n\n"
	for _, name := range append(strings.Fields(imports), "testing") {
		text += "import \"" + name + "\"\n"
	}
	return text + "\n" + code + "\n"
}

func passing(path, name string) string {
	return testFile(path, "", "func "+name+"(t *testing.T) {}")
}

var severalModules = goMod + passing("shop_test.go", "TestRoot") +
	passing("cart/cart_test.go", "TestCart") + passing("cart/tax/tax_test.go", "TestTax") +
	"-- cart/plugin/go.mod --\nmodule example.test/plugin\n\ngo 1.24\n" + passing("cart/plugin/p_test.go", "TestPlugin")

func listed(o outcome) string {
	var names []string
	for line := range strings.Lines(o.exits(0).stdout) {
		fields := strings.Fields(line)
		names = append(names, fields[len(fields)-1])
	}
	return strings.Join(names, " ")
}

func TestPatternsReachAcrossModules(t *testing.T) {
	r := newRepo(t, severalModules)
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
		r.cwd = c.cwd
		if got := listed(r.run(append([]string{"list", "unit"}, strings.Fields(c.args)...)...)); got != c.want {
			t.Errorf("in %q, %q lists %q, want %q", c.cwd, c.args, got, c.want)
		}
	}
	r.cwd = ""
	r.run("unit", "./nowhere").exits(2).shows("there is no folder")
	r.run("unit", "shop_test.go").exits(2)
	r.run("unit", "example.test/shop/nowhere").exits(2).shows("example.test/shop/nowhere")
}

func TestConfigChoosesPackages(t *testing.T) {
	r := newRepo(t, severalModules)
	r.write("cart/plugin/go.mod", "this does not parse")
	r.write("plextest.yaml", "unit: {packages: [./cart/...], exclude: [cart/plugin, example.test/shop/cart/tax]}")
	r.cwd = "cart/tax"
	o, run := r.runJSON("unit")
	o.exits(0)
	wantVerdicts(t, run, "TestCart=pass")
	if got := listed(r.run("list", "unit", ".")); got != "TestTax" {
		t.Errorf("a package named exactly lists %q, want it despite exclude", got)
	}
}

func TestListRunsNoTestMainAndTellsTiersApart(t *testing.T) {
	r := newRepo(t, goMod+
		testFile("shop_test.go", "os", `func TestMain(m *testing.M) { os.WriteFile("ran", nil, 0o666) }
func TestPlain(t *testing.T) {}`)+
		"-- store/real.go --\n//go:build integration\n\npackage store\n-- store/store.go --\npackage store\n"+
		"-- user/user.go --\npackage user\n\nimport _ \"example.test/shop/store\"\n"+passing("user/user_test.go", "TestUser"))
	want := "unit\texample.test/shop\tTestPlain\nunit\texample.test/shop/user\tTestUser\nintegration\texample.test/shop/user\tTestUser\n"
	if got := r.run("list").exits(0).stdout; got != want {
		t.Errorf("listed:\n%swant:\n%s", got, want)
	}
	if _, err := os.Stat(r.path("ran")); err == nil {
		t.Error("TestMain ran")
	}
	r.write("user/user_test.go", "package user\nfunc (")
	r.run("list", "unit").exits(1).shows("may be incomplete")
}

func TestNoGoOnPath(t *testing.T) {
	r := newRepo(t, severalModules)
	r.setenv("PATH=" + t.TempDir())
	r.run("unit").exits(3).shows("not on PATH")
}

func TestNoModule(t *testing.T) {
	newRepo(t, "-- notes.txt --\n").run("unit").exits(5).shows("no go.mod")
}
