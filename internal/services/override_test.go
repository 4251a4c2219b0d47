package services

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/docker"
)

func modelOf(t *testing.T, resolved string) (given model, names renames) {
	t.Helper()
	if err := json.Unmarshal([]byte(resolved), &given); err != nil {
		t.Fatal(err)
	}
	return given, renamesFor(given, "run", "this-host")
}

// wantOverride compares two YAML documents by their values, and returns the override's text.
func wantOverride(t *testing.T, resolved, want string) string {
	t.Helper()
	override, err := overrideFor(modelOf(t, resolved))
	if err != nil {
		t.Fatal(err)
	}
	text, err := yaml.Marshal(override)
	var gotValue, wantValue any
	if err != nil || yaml.Unmarshal(text, &gotValue) != nil || yaml.Unmarshal([]byte(want), &wantValue) != nil {
		t.Fatalf("%v:\n%s", err, text)
	}
	if diff := cmp.Diff(wantValue, gotValue); diff != "" {
		t.Error(diff)
	}
	return string(text)
}

func TestOverrideMovesFixedNamesButNotExternalOnes(t *testing.T) {
	wantOverride(t, `{
		"services": {
			"app": {"image": "shop", "build": {}, "container_name": "shop", "networks": {"back": null, "edge": null}},
			"db": {"image": "postgres"},
			"worker": {"image": "docker.io/library/shop:latest"}
		},
		"volumes": {"data": {"name": "mine"}, "seed": {"name": "seed", "external": true}},
		"networks": {"back": {"name": "back", "external": false}, "edge": {"name": "edge", "external": true}}
	}`, `
services:
  app:
    container_name: run-app
    image: run-app
    build: {labels: {com.docker.compose.project: run}}
    networks: {back: {aliases: [shop]}}
  db: {}
  worker: {image: run-app}
volumes: {data: {name: run_data}}
networks: {back: {name: run_back}}`)
}

func TestOverrideRedirectsReferencesAndDropsTags(t *testing.T) {
	text := wantOverride(t, `{"services": {
		"web": {"container_name": "shop-web", "build": {"tags": ["shop:dev"]}},
		"sidecar": {
			"image": "shop:dev", "network_mode": "container:shop-web", "ipc": "container:shop-web", "pid": "host",
			"volumes_from": ["web", "container:shop-web:ro"], "external_links": ["shop-web", "legacy:db"]
		},
		"beside": {"network_mode": "container:this-host", "volumes_from": ["web"]}
	}}`, `
services:
  web: {container_name: run-web, build: {tags: [], labels: {com.docker.compose.project: run}}}
  sidecar:
    image: run-web
    network_mode: container:run-web
    ipc: container:run-web
    pid: host
    volumes_from: [web, 'container:run-web:ro']
    external_links: ['run-web:shop-web', 'legacy:db']
  beside: {network_mode: 'container:this-host'}`)
	if strings.Count(text, "!override") != 3 {
		t.Errorf("a list would be joined with the user's:\n%s", text)
	}
}

func TestAContainerOutsideTheRunIsRefused(t *testing.T) {
	for _, field := range []string{`"network_mode": "container:dev"`, `"volumes_from": ["container:dev:ro"]`} {
		_, err := overrideFor(modelOf(t, `{"services": {"sidecar": {`+field+`}}}`))
		if err == nil || !strings.Contains(err.Error(), "the service sidecar: container:dev") {
			t.Errorf("%s: %v", field, err)
		}
	}
}

func TestAnExternalVolumeThatLooksAnonymousIsMarked(t *testing.T) {
	name := strings.Repeat("a", 64)
	wantOverride(t, `{"services": {"db": {}}, "volumes": {"rescued": {"name": "`+name+`", "external": true}}}`,
		`services: {db: {labels: {`+docker.ExternalVolumesLabel+`: `+name+`}}}`)
}

func TestBuildsStartFromTheRunsOwnBaseImages(t *testing.T) {
	dir := t.TempDir()
	writeIn(t, dir, "Dockerfile", "ARG BASE\nFROM $BASE\n")
	writeIn(t, dir, "Dockerfile.dockerignore", "secrets\n")
	context, _ := json.Marshal(dir)
	given, names := modelOf(t, `{"services": {
		"app": {"build": {"context": `+string(context)+`, "args": {"BASE": "shop/middle", "UNSET": null}}},
		"middle": {"image": "shop/middle", "build": {"dockerfile_inline": "FROM shop/root:latest\nRUN echo $$HOME"}},
		"root": {"image": "shop/root", "build": {"dockerfile_inline": "FROM shop/root"}},
		"tools": {"build": {"dockerfile_inline": "FROM x", "additional_contexts": {"x": "docker-image://shop/root"}}}
	}}`)
	override, err := overrideFor(given, names)
	if err != nil {
		t.Fatal(err)
	}
	bases, err := rebaser{renames: names, dir: t.TempDir()}.rebase(given, override)
	if err != nil || !slices.Equal(bases, []string{"root", "middle"}) {
		t.Errorf("the bases are %q, %v", bases, err)
	}
	app, _ := os.ReadFile(override.Services["app"].Build.Dockerfile)
	ignores, _ := os.ReadFile(override.Services["app"].Build.Dockerfile + ".dockerignore")
	got := []string{
		string(app),
		string(ignores),
		override.Services["middle"].Build.DockerfileInline,
		override.Services["root"].Build.DockerfileInline,
		override.Services["tools"].Build.AdditionalContexts["x"],
	}
	want := []string{
		"ARG BASE\nFROM run-middle\n", "secrets\n", "FROM run-root\nRUN echo $$HOME", "", "docker-image://run-root",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func writeIn(t *testing.T, dir, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestOnlyANumberedReleaseIsTooOld(t *testing.T) {
	for version, want := range map[string]bool{
		"2.24.3": true, "v2.9.0": true, "2.20.2+ds1-0ubuntu1~22.04.1": true,
		"2.24.4-desktop.1": false, "5.0.0": false, "dev": false,
	} {
		if isOlder(version, replacementsSince) != want {
			t.Errorf("%s: want %v", version, want)
		}
	}
}
