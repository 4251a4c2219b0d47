package check

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/textfile"
)

func configOf(t *testing.T, files []txtar.File) *config.Config {
	t.Helper()
	root := t.TempDir()
	// Later files replace these two.
	base := []txtar.File{{Name: "go.mod", Data: []byte("module example.com/m\n")}, {Name: config.FileName}}
	files = append(base, files...)
	for _, file := range files {
		name := filepath.Join(root, file.Name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, file.Data, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	c, err := config.Load(config.Sources{Cwd: root, Rules: Definitions()})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// Each archive in testdata is a repository. Its comment lists all the expected
// findings in order, each in full or as a prefix.
func eachCase(t *testing.T, save func([]byte) []byte) {
	names, _ := filepath.Glob("testdata/*.txtar")
	if len(names) == 0 {
		t.Fatal("no cases")
	}
	for _, name := range names {
		t.Run(strings.TrimSuffix(filepath.Base(name), ".txtar"), func(t *testing.T) {
			t.Parallel()
			data, err := os.ReadFile(name)
			if err != nil {
				t.Fatal(err)
			}
			archive := txtar.Parse(textfile.Decode(data))
			for i, file := range archive.Files {
				if filepath.Base(file.Name) != "go.mod" {
					archive.Files[i].Data = save(file.Data)
				}
			}
			result, err := Run(t.Context(), configOf(t, archive.Files))
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, finding := range result.Findings {
				got = append(got, finding.String())
			}
			want := strings.FieldsFunc(string(archive.Comment), func(r rune) bool { return r == '\n' })
			if !slices.EqualFunc(got, want, strings.HasPrefix) {
				t.Errorf("got:\n%s\n\nwant:\n%s", strings.Join(got, "\n"), archive.Comment)
			}
		})
	}
}

func TestRules(t *testing.T) {
	eachCase(t, func(data []byte) []byte { return data })
}

func TestRulesOnFilesSavedByWindows(t *testing.T) {
	eachCase(t, func(data []byte) []byte { return []byte("\ufeff" + strings.ReplaceAll(string(data), "\n", "\r\n")) })
}

func TestInterruptedCheckIsNotClean(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, configOf(t, nil)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzRules(f *testing.F) {
	names := []string{"a_test.go", "scripts/a_test.sh", "tests/e2e/a/chainsaw-test.yaml", "Dockerfile", "Makefile"}
	f.Add("//go:build integration\npackage a\nconst image, b = image + image\nfunc F(t *testing.T) { t.Skip() }")
	f.Add("f() { . a_test.sh; eval f; }; timeout; env -u; f; bash -c")
	f.Add("containers: [&a {<<: *a, image: a, command: b, env: [{name: A}]}, ~, [1]]")
	f.Add("FROM\nCOPY --from=\nARG\n\tdocker run -e")
	f.Fuzz(func(t *testing.T, text string) {
		files := []txtar.File{{Name: config.FileName, Data: []byte(`check: {rules: {
  white-box: {}, package-tests: {}, integration-style: {}, prebuilt-binary: {}, placeholders: {},
  no-identifiers: {pattern: a+, exclude: [go.mod]}, image-pins: {paths: [.]},
  containers: {gates: [{image: a, command: [], also_sets: [B]}]}}}`)}}
		for _, name := range names {
			files = append(files, txtar.File{Name: name, Data: []byte(text)})
		}
		result, err := Run(t.Context(), configOf(t, files))
		if err != nil {
			t.Fatal(err)
		}
		for _, finding := range result.Findings {
			if finding.Line < 1 || finding.Cure == "" || !slices.Contains(names, finding.File) {
				t.Errorf("%+v", finding)
			}
		}
	})
}
