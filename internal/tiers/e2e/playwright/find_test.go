package playwright

import (
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/config/configtest"
)

func TestDirs(t *testing.T) {
	const tree = `
-- web/tests/e2e/playwright.config.ts --
-- admin/playwright.config.mjs --
-- web/node_modules/x/playwright.config.js --
-- examples/demo/plextest.yaml --
-- examples/demo/playwright.config.js --
-- docs/playwright.config.md --
`
	for settings, want := range map[string][]string{
		"":                                {"admin", "web/tests/e2e"},
		"e2e: {playwright: {dir: docs/}}": {"docs"},
		"e2e: {playwright: {dir: none}}":  nil,
	} {
		if got, err := Dirs(configtest.Repository(t, settings+tree)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %q, %v; want %q", settings, got, err, want)
		}
	}
}
