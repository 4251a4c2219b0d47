package manual

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/check"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/textfile"
)

const section = `(?:unit|integration|script|e2e|fuzz|coverage|cache|docker|preclean|check|profiles)`

// inlineConfig matches a config that is short enough to appear in a sentence or a table.
var inlineConfig = regexp.MustCompile(`^` + section + `: \{.*\}$`)

func TestEveryConfigLoads(t *testing.T) {
	eachPage(t, func(t *testing.T, _ string, page *Page) {
		for _, block := range page.Blocks {
			if block.File() == config.FileName {
				if err := loadWithProfiles(t, block.Text); err != nil {
					t.Errorf("line %d: %v\nIf this is no config, name its file in a comment on its first line.",
						block.Line, err)
				}
			} else if block.File() != "" {
				if _, err := textfile.ParseYAML(block.Text); err != nil {
					t.Errorf("line %d: %v", block.Line, err)
				}
			}
		}
		for _, span := range page.Spans {
			if inlineConfig.MatchString(span) {
				if err := loadWithProfiles(t, span); err != nil {
					t.Errorf("%s: %v", span, err)
				}
			}
		}
	})
}

func loadWithProfiles(t *testing.T, text string) error {
	from := config.Sources{Cwd: t.TempDir(), Rules: check.Definitions()}
	if err := os.WriteFile(filepath.Join(from.Cwd, config.FileName), []byte(text), 0o666); err != nil {
		return err
	}
	c, err := config.Load(from)
	if err != nil {
		return err
	}
	for _, profile := range slices.Sorted(maps.Keys(c.Profiles)) {
		from.Profile = profile
		if _, err := config.Load(from); err != nil {
			return err
		}
	}
	return nil
}

var (
	dottedKey = regexp.MustCompile(`^` + section + `(?:\.[a-z_-]+)+`)
	variable  = regexp.MustCompile(`\bPLEXTEST_[A-Z0-9_]+`)
)

func TestKeysAndVariablesExist(t *testing.T) {
	c, err := config.Defaults(config.Sources{Cwd: t.TempDir(), Rules: check.Definitions()})
	if err != nil {
		t.Fatal(err)
	}
	eachPage(t, func(t *testing.T, _ string, page *Page) {
		texts := slices.Clone(page.Spans)
		for _, block := range page.Blocks {
			texts = append(texts, block.Text)
		}
		for _, name := range variable.FindAllString(strings.Join(texts, "\n"), -1) {
			for _, warning := range c.UnknownVariables([]string{name + "=set"}) {
				t.Error(warning)
			}
		}
		for _, span := range page.Spans {
			if key := dottedKey.FindString(span); key != "" && !isKey(t, key) {
				t.Errorf("the config has no key %s", key)
			}
		}
	})
}

// isKey loads a config that has the key with an empty value.
func isKey(t *testing.T, key string) bool {
	closers := strings.Repeat("}", strings.Count(key, ".")+1)
	return loadWithProfiles(t, "{"+strings.ReplaceAll(key, ".", ": {")+": "+closers) == nil
}
