package compat

import (
	"encoding/json"
	"fmt"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/check"
	"github.com/plextest/plextest/internal/config"
)

func TestReleasedConfigsLoadWithEveryKey(t *testing.T) {
	for _, file := range glob(t, "testdata/*/configs/*.yaml") {
		t.Run(file, func(t *testing.T) {
			root := t.TempDir()
			text := read(t, file)
			write(t, filepath.Join(root, "plextest.yaml"), text)
			c, err := config.Load(config.Sources{Cwd: root, Rules: check.Definitions()})
			must(t, err)
			var keys map[string]any
			must(t, yaml.Unmarshal([]byte(text), &keys))
			wantSetByFile(t, c, "", keys)
		})
	}
}

func wantSetByFile(t *testing.T, c *config.Config, prefix string, keys map[string]any) {
	for name, value := range keys {
		if nested, ok := value.(map[string]any); ok {
			wantSetByFile(t, c, prefix+name+".", nested)
		} else if value != nil && c.Origin(prefix+name).IsDefault() {
			t.Errorf("%s was not read", prefix+name)
		}
	}
}

// addKeys collects the dotted keys that a JSON Schema allows, and "key=choice" for each of an enum.
func addKeys(keys map[string]bool, root map[string]any, node any, key string) {
	schema, ok := node.(map[string]any)
	if !ok {
		return
	}
	if ref, ok := schema["$ref"].(string); ok {
		addKeys(keys, root, root["definitions"].(map[string]any)[path.Base(ref)], key)
	}
	alternatives, _ := schema["anyOf"].([]any)
	for _, alternative := range alternatives {
		addKeys(keys, root, alternative, key)
	}
	choices, _ := schema["enum"].([]any)
	for _, choice := range choices {
		keys[fmt.Sprint(key, "=", choice)] = true
	}
	properties, _ := schema["properties"].(map[string]any)
	for name, property := range properties {
		inner := strings.TrimPrefix(key+"."+name, ".")
		keys[inner] = true
		addKeys(keys, root, property, inner)
	}
	addKeys(keys, root, schema["items"], key+"[]")
	addKeys(keys, root, schema["additionalProperties"], key+".*")
}

// The config package's own tests hold the schema to what the loader accepts.
func TestEveryReleasedConfigKeyRemains(t *testing.T) {
	var schema map[string]any
	must(t, json.Unmarshal([]byte(plextest(t, 0, "init", "--schema")), &schema))
	keys := map[string]bool{}
	addKeys(keys, schema, schema, "")
	eachRelease(t, func(t *testing.T, release string) {
		for _, key := range strings.Fields(read(t, release+"/config-keys.txt")) {
			if !keys[key] {
				t.Errorf("the key %s is gone", key)
			}
		}
	})
}

func TestEveryReleasedPresetRemains(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, preset := range []string{"kubebuilder", "platform", "services", "single-binary"} {
		plextest(t, 0, "init", "--dry-run", "--preset", preset)
	}
}
