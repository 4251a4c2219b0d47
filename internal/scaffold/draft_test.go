package scaffold

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/rogpeppe/go-internal/txtar"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/check"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
)

func defaultsFor(t *testing.T, archive string) *config.Config {
	t.Helper()
	root := filepath.Join(t.TempDir(), "shop")
	for _, file := range txtar.Parse([]byte("-- go.mod --\nmodule example.com/shop/v2\n" + archive)).Files {
		name := filepath.Join(root, file.Name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, file.Data, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	c, err := config.Defaults(config.Sources{Cwd: root, File: config.FileName, Rules: check.Definitions()})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// load returns the config for a text, followed by the config under each of its profiles.
func load(t *testing.T, text []byte) []*config.Config {
	t.Helper()
	c := defaultsFor(t, "")
	if _, err := Save(c, text); err != nil {
		t.Fatal(err)
	}
	from := config.Sources{Cwd: c.Root, Rules: check.Definitions()}
	c, err := config.Load(from)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	profiles, err := config.LoadProfiles(from, slices.Sorted(maps.Keys(c.Profiles)))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return append([]*config.Config{c}, profiles...)
}

func tagged(name, tag string) string {
	return "-- " + name + " --\n//go:build " + tag + "\n\npackage p\n"
}

func TestDraft(t *testing.T) {
	const containers = "import \"github.com/testcontainers/testcontainers-go\"\n"
	const short = "-- db/a_test.go --\npackage p\nvar quick = testing.Short()\n"
	for name, test := range map[string]struct{ files, settings, remark string }{
		"a bare module": {
			remark: "No integration tests were found",
		},
		"modules": {
			files:  "-- a/go.mod --\nmodule a",
			remark: "all 2 modules",
		},
		"the usual tag, and others": {
			files: tagged("a_test.go", "integration && linux") +
				tagged("b_test.go", "live && !short") +
				tagged("c_test.go", "integraton") +
				tagged("d_test.go", "ignore") +
				tagged("e_test.go", "!fast") +
				tagged("f.go", "tools"),
			settings: "check: {rules: {hidden-tag: {known_tags: [live]}}}\n" +
				"profiles: {live: {unit: {flags: [-tags=live]}}}",
			remark: "Found in 1 test file.",
		},
		"a tag of its own": {
			files:    tagged("a_test.go", "docker") + containers,
			settings: "integration: {tags: [docker]}",
		},
		"licence headers": {
			files:    "-- a_test.go --\n// Licence.\n\n//go:build integration\n\npackage p",
			settings: "check: {rules: {tag-line: {allow_header: true}}}",
		},
		"an untagged folder": {
			files: "-- integration/a_test.go --\npackage p\n" +
				"-- integration/env/env.go --\npackage env\n" +
				tagged("db/a_test.go", "integration"),
			settings: "integration: {packages: [./integration/..., ./db]}",
		},
		"a product's package named integration": {
			files: "-- integration/a.go --\npackage p\n-- integration/a_test.go --\npackage p",
		},
		"a folder with a helper package": {
			files: "-- test/integration/orders/a_test.go --\npackage p\n" +
				"-- test/integration/orders/util.go --\npackage p\n" +
				"-- it_tests/orders/a_test.go --\npackage p\n" +
				"-- it_tests/kit.go --\npackage kit\n" +
				"-- it_tests/kit_test.go --\npackage kit",
			settings: "integration: {packages: [./it_tests/..., ./test/integration/...]}",
		},
		"a folder that the product imports": {
			files: "-- main.go --\npackage main\nimport \"example.com/shop/v2/integration/slack\"\n" +
				"-- integration/slack/a.go --\npackage p\n" +
				"-- integration/a_test.go --\npackage p",
		},
		"a tag whose helper starts containers": {
			files: tagged("a_test.go", "db") + "import \"example.com/shop/v2/kit\"\n" +
				"-- kit/kit.go --\npackage kit\nimport \"github.com/ory/dockertest/v3\"",
			settings: "integration: {tags: [db]}",
		},
		"tags that exclude each other": {
			files: tagged("a_test.go", "mysql") + containers + "var db int\n" +
				tagged("b_test.go", "postgres") + containers + "var db int",
			settings: "integration: {tags: [mysql]}\n" +
				"check: {rules: {hidden-tag: {known_tags: [postgres]}}}\n" +
				"profiles: {postgres: {integration: {tags: [postgres]}}}",
		},
		"envtest with no tag": {
			files:    "-- ctl/suite_test.go --\npackage p\nimport \"sigs.k8s.io/controller-runtime/pkg/envtest\"",
			settings: "check: {rules: {integration-tag: {exclude: [ctl/suite_test.go]}}}",
			remark:   "# setup: ['echo \"KUBEBUILDER_ASSETS=",
		},
		"a split by -short": {
			files:    short + "-- Makefile --\nunit:\n\tgo test -short ./...",
			settings: "unit: {flags: [-short]}\nintegration: {packages: [./db], also_unit: true}",
		},
		"a use of -short that may be no split": {
			files:  short,
			remark: "Tests in db ask for testing.Short",
		},
		"a compose file for tests": {
			files: tagged("a_test.go", "integration") +
				"-- compose.yaml --\nservices: {}\n" +
				"-- docker-compose.test.yml --\nservices: {}",
			settings: "integration: {compose: {file: docker-compose.test.yml}}",
		},
		"a compose file that the tests start": {
			files: tagged("a_test.go", "integration") + "const file = \"compose.test.yml\"\n" +
				"-- compose.test.yml --\nservices: {}",
			remark: "# compose: {file: compose.test.yml}",
		},
		"a developer's compose file": {
			files:  tagged("a_test.go", "integration") + "-- compose.yaml --\nservices: {}",
			remark: "# compose: {file: compose.yaml}",
		},
		"Go E2E tests on a cluster": {
			files:    tagged("test/e2e/a_test.go", "e2e") + "var c = exec.Command(\"kubectl\")",
			settings: "e2e: {packages: [./test/e2e/...], tags: [e2e]}",
		},
		"Go E2E tests with no cluster": {
			files:    "-- e2e/a_test.go --\npackage p",
			settings: "e2e: {packages: [./e2e/...], cluster: {provider: none}}",
		},
		"bats": {
			files: "-- main.go --\npackage main\n" +
				"-- tests/a.bats --\nload helpers\n" +
				"-- tests/helpers.bash --\nSHOP=./shop",
			settings: "script: {dir: tests, bats: true, build: go build -o shop ., binary: shop}",
		},
		"a program that only another script calls": {
			files: "-- cmd/viz/main.go --\npackage main\n" +
				"-- hack/a_test.sh --\n# not ./bin/viz\n" +
				"-- hack/demo.sh --\n./bin/viz",
			settings: "script: {dir: hack}",
			remark:   "# build: ",
		},
		"scripts with single-file helpers": {
			files: "-- main.go --\npackage main\n" +
				"-- scripts/a_test.sh --\ngo run helpers/a.go $(../shop)\n" +
				"-- scripts/helpers/a.go --\npackage main\nfunc main() {}\n" +
				"-- scripts/helpers/b.go --\npackage main\nfunc main() {}",
			settings: "unit: {exclude: [./scripts/helpers]}\n" +
				"script: {workdir: scripts, build: go build -o shop ., binary: shop}",
		},
		"scripts that call a program": {
			files: "-- main.go --\npackage main\n" +
				"-- t/a/x_test.sh --\n./bin/shop --help\n" +
				"-- t/b/y_test.sh --\n" +
				"-- hack/z_test.sh --",
			settings: "script: {dir: t, build: go build -o bin/shop ., binary: bin/shop}",
			remark:   "Those in hack are not run",
		},
		"a program in another module": {
			files: "-- api/go.mod --\nmodule api\n" +
				"-- api/cmd/serve/main.go --\npackage main\n" +
				"-- scripts/x_test.sh --\nBIN=./serve",
			settings: "script: {build: go build -C api -o ../serve ./cmd/serve, binary: serve}",
		},
		"scripts that take the path from plextest": {
			files:    "-- api/main.go --\npackage main\n-- scripts/x_test.sh --\ncd ./api; $PLEXTEST_BINARY",
			settings: "script: {build: go build -o bin/api ./api, binary: bin/api}",
		},
		"scripts that call none": {
			files:  "-- cmd/a/main.go --\npackage main\n-- scripts/x_test.sh --\ncd cmd/a",
			remark: "# build: go build -o bin/a ./cmd/a",
		},
		"an odd folder name": {
			files:    "-- a: #b/x_test.sh --",
			settings: "script: {dir: 'a: #b'}",
		},
		"suites elsewhere": {
			files: "-- test/e2e/a/chainsaw-test.yaml --\n" +
				"-- test/e2e/b/c/chainsaw-test.yaml --\n" +
				"-- chainsaw-test.yaml --",
			settings: "e2e: {dir: test/e2e}",
			remark:   "Holds 2 Chainsaw suites",
		},
		"suites in two places": {
			files:  "-- tests/e2e/a/01-pod.yaml --\n-- tests/chaos/b/chainsaw-test.yaml --",
			remark: "# suites: [tests/e2e, tests/chaos]",
		},
		"a list of suites": {
			files:    "-- qa/chainsaw-config.yaml --\ntestDirs: [dr]\n-- qa/dr/failover/chainsaw-test.yaml --",
			settings: "e2e: {dir: qa}",
			remark:   "lists the folders that are run: qa/dr.",
		},
		"performance tests": {
			files:  "-- test/performance/a/a_test.go --\npackage p",
			remark: "If the tests in test/performance belong",
		},
		"Playwright": {
			files:    "-- web/e2e/playwright.config.ts --",
			settings: "e2e: {playwright: {dir: web/e2e}}",
		},
		"Dockerfiles": {
			files: "-- Dockerfile --\nFROM scratch\n" +
				"-- api/Dockerfile --\nFROM scratch\nCOPY go.mod /\n" +
				"-- db/Dockerfile --\nFROM scratch\nCOPY a.sql /\n" +
				"-- db/a.sql --\n" +
				"-- docs.Dockerfile --\nFROM scratch\n" +
				"-- tests/pod.yaml --\n- image: shop:e2e\n- image: org/api:test\n- image: db:test",
			settings: "images: [{name: 'shop:e2e'}, {name: 'org/api:test', dockerfile: api/Dockerfile}, " +
				"{name: 'db:test', context: db}]",
			remark: "# - {name: docs:test, dockerfile: docs.Dockerfile}",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text, err := Draft(t.Context(), defaultsFor(t, test.files))
			if err != nil {
				t.Fatal(err)
			}
			diff := cmp.Diff(load(t, []byte(test.settings)), load(t, text),
				cmpopts.IgnoreFields(config.Config{}, "Root", "File", "Profiles"), cmpopts.IgnoreUnexported(config.Config{}))
			if diff != "" || !strings.Contains(string(text), test.remark) {
				t.Errorf("%s\nwant the remark %q in:\n%s", diff, test.remark, text)
			}
		})
	}
}

func TestSaveKeepsWhatIsThere(t *testing.T) {
	c := defaultsFor(t, "-- plextest.yaml --\nmine: [\n")
	_, err := Save(c, []byte("version: 1"))
	if kept, _ := os.ReadFile(c.File); fault.KindOf(err) != fault.KindUsage || string(kept) != "mine: [\n" {
		t.Errorf("got %v, and the file holds %q", err, kept)
	}
}

func TestQuotedTextIsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[a1 :#,'"*&~\[\]{}?!|>%@\\./\né-]{0,6}|true|null`).Draw(t, "text")
		var read struct {
			Alone  string
			Listed []string
		}
		written := "alone: " + quote(text) + "\nlisted: " + list([]string{text, text})
		err := yaml.Unmarshal([]byte(written), &read)
		if err != nil || read.Alone != text || !cmp.Equal(read.Listed, []string{text, text}) {
			t.Fatalf("%s\nis read as %q, %v", written, read, err)
		}
	})
}
