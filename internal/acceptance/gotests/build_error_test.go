//go:build integration

package gotests

import (
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestABrokenDependencyIsReportedAsUnderGoTest(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+`
-- money/money.go --
package money

var One = missing
-- cart/cart_test.go --
package cart

import _ "example.test/shop/money"
`)
	const failedBuild = `"FailedBuild":"example.test/shop/money"`
	for _, godebug := range []string{"", "gotestjsonbuildtext=1"} {
		r.Setenv("GODEBUG=" + godebug)
		own := r.Tool("go", "test", "-json", "./...").Output
		r.Run("unit", "--go-json", "../events.json").Exits(1).Shows("money.go:3:11: undefined: missing")
		events := r.Read("../events.json")
		for _, text := range []string{failedBuild, `"Action":"build-fail"`, `undefined: missing\n"`} {
			if strings.Count(events, text) != strings.Count(own, text) {
				t.Errorf("under %q, %s differs in:\n%s\ngo test has:\n%s", godebug, text, events, own)
			}
		}
	}
}
