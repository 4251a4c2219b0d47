package tiers

import (
	"maps"
	"testing"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/config/configtest"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
)

func TestAGoPackageInSetupInputsCountsWithItsImports(t *testing.T) {
	const settings = "unit: {setup: [go run ./cmd/migrate], setup_inputs: [./cmd/migrate]}"
	req := bareRequest(t).For(configtest.Repository(t, settings))
	counts := map[string]bool{
		"go.mod": true, "go.sum": true, "cmd/migrate/main.go": true, "schema/schema.go": true, "schema/new.go": true,
		"schema/sql/deep/2.sql": true, "schema/schema_test.go": false, "schema/notes.txt": false, "schema/sub/sub.go": false,
		"web/web.go": false,
	}
	for name, text := range map[string]string{
		"go.mod":              "module m\ngo 1.24\n",
		"cmd/migrate/main.go": "package main\nimport _ \"m/schema\"\n",
		"schema/schema.go":    "package schema\nimport \"embed\"\n//go:embed sql\nvar files embed.FS\n",
		"schema/sql/1.sql":    "",
	} {
		if err := atomicfile.WriteBytes(req.Config.Abs(name), []byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	in, err := readSetupInputs(t.Context(), req, "unit", resource.InOrder())
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range counts {
		file := req.Config.Abs(name)
		selects := in.changedBy(req.newChecker(), &repo.Changes{Files: []string{file}}) != ""
		before := in.fingerprint(t.Context(), req.newChecker())
		if err := atomicfile.WriteBytes(file, []byte("edited")); err != nil {
			t.Fatal(err)
		}
		misses := !maps.Equal(before, in.fingerprint(t.Context(), req.newChecker()))
		if selects != want || misses != want {
			t.Errorf("%s: --changed says %v and the cache %v, want %v", name, selects, misses, want)
		}
	}
}
