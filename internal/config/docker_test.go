package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/fault"
)

func TestDockerKeysAreValidated(t *testing.T) {
	for text, want := range map[string]string{
		"preclean: {labels: [a, '']}":                                    `preclean.labels.1: the label "" has an empty name`,
		"preclean: {labels: ['=true']}":                                  "empty name",
		"preclean: {image_labels: ['  ']}":                               "preclean.image_labels.0",
		"preclean: {labels: ['a = b']}":                                  "remove the spaces",
		"images: [{context: .}]":                                         "an image needs a name",
		"images: [{name: MyApp}]":                                        "must be lowercase",
		"images: [{name: app}, {name: 'docker.io/app:latest'}]":          "also called app:latest",
		"images: [{name: app, args: {'A=b': c}}]":                        "images.0.args",
		"images: [{name: 'app@sha256:" + strings.Repeat("a", 64) + "'}]": "digest",
		"preclean: {labels: [a, a=, a=b=c]}":                             "",
		"preclean: {labels: []}":                                         "",
		"images: [{name: 'app:a'}, {name: 'app:b'}]":                     "",
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, FileName), []byte("\n"+text), 0o666); err != nil {
			t.Fatal(err)
		}
		_, err := Load(Sources{Cwd: dir, File: FileName})
		switch {
		case want == "":
			if err != nil {
				t.Errorf("%s: %v", text, err)
			}
		case fault.KindOf(err) != fault.KindUsage || !strings.Contains(err.Error(), want),
			!strings.HasPrefix(err.Error(), FileName+":2"):
			t.Errorf("%s: got %v, want a usage error on line 2 with %q", text, err, want)
		}
	}
}

func TestImageWithoutTiersIsForIntegrationAndE2E(t *testing.T) {
	for tier, want := range map[string]bool{"integration": true, "script": false, "e2e": true} {
		if got := (Image{}).NeededBy(tier); got != want {
			t.Errorf("an image with no tiers is needed by %s: %v", tier, got)
		}
		if got := (Image{Tiers: []string{"script"}}).NeededBy(tier); got == want {
			t.Errorf("an image for scripts is needed by %s: %v", tier, got)
		}
	}
}
