//go:build integration

package acceptance

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func bareSampleOf(t *testing.T, preset string) *repo {
	t.Helper()
	archive, err := os.ReadFile(filepath.Join("testdata", "preset_"+preset+".txtar"))
	must(t, err)
	return newRepo(t, string(archive))
}

// sampleOf returns the sample repository of a preset, with the preset as its config.
func sampleOf(t *testing.T, preset string) *repo {
	t.Helper()
	r := bareSampleOf(t, preset)
	// The sample's Playwright folder has no node_modules.
	r.setenv("PLEXTEST_PRECLEAN_SCOPE=project", "PLEXTEST_E2E_PLAYWRIGHT_DIR=none")
	r.run("init", "--preset", preset).exits(0).hides("will not pass")
	r.run("check").exits(0)
	return r
}

// wantFindingAfter checks that one edit gives exactly one finding, and undoes the edit.
func (r *repo) wantFindingAfter(file, old, replacement, finding string) {
	r.t.Helper()
	before := r.read(file)
	r.write(file, strings.Replace(before, old, replacement, 1))
	r.run("check").exits(1).shows(file+":", finding, "1 finding from")
	r.write(file, before)
}

// renameApp keeps this run's images apart from any other's on the engine, and
// returns what removes them.
func (r *repo) renameApp() (removeImages func()) {
	app := "app" + strings.ToLower(rand.Text()[:8])
	r.write("plextest.yaml", regexp.MustCompile(`\bapp\b`).ReplaceAllString(r.read("plextest.yaml"), app))
	r.setenv("APP=" + app)
	return func() { r.run("preclean").exits(0).shows(app) }
}

func TestPresetSingleBinary(t *testing.T) {
	t.Parallel()
	r := sampleOf(t, "single-binary")
	r.wantFindingAfter("internal/greet/greet_test.go", "package greet", "package greet_test", "white-box: ")
	r.wantFindingAfter("internal/integration_tests/greet_test.go", "//go:build integration\n", "", "lacks the integration tag")
	r.wantFindingAfter("scripts/greets_test.sh", "../app", "go build ../cmd/app; ../app", "script-builds: ")
	r.wantFindingAfter("scripts/helpers/equal.go", `"os"`, `"example.com/app/internal/greet"`, "script-helpers: ")
	r.wantFindingAfter("internal/greet/greet_test.go", `import "testing"`, "import \"os/exec\"\nvar _ = exec.Command(\"../../app\")", "prebuilt-binary: ")

	o, run := r.runJSON("all")
	o.exits(0)
	wantVerdicts(t, run, "TestWord=pass", "TestGreeting=pass", "greets_test.sh=pass")
}

func TestInitFitsEachPresetsSample(t *testing.T) {
	t.Parallel()
	for preset, settings := range map[string][]string{
		"single-binary": {"exclude: [./scripts/helpers]", "workdir: scripts", "\n  binary: app"},
		"services":      {"packages: [./integration/...]", "exclude: [backend/internal/auth/auth_e2e_test.go]"},
		"platform":      {"tags: [integration]", "lists the folders that are run: tests/e2e/smoke.", "playwright: {dir: web/tests/e2e}"},
		"kubebuilder":   {"packages: [./test/e2e/...]", "tags: [e2e]", "KUBEBUILDER_ASSETS"},
	} {
		r := bareSampleOf(t, preset)
		r.run("init", "--dry-run").exits(0).shows(settings...)
		r.run("init").exits(0).hides("will not pass")
		r.run("check").exits(0)
	}
}

func TestInitAloneRunsScriptsWithSingleFileHelpers(t *testing.T) {
	t.Parallel()
	r := bareSampleOf(t, "single-binary")
	r.run("unit").exits(1).shows("main redeclared")
	r.run("init").exits(0)
	r.run("unit").exits(0)
	o, run := r.runJSON("script")
	o.exits(0)
	wantVerdicts(t, run, "greets_test.sh=pass")
}

func TestPresetKubebuilder(t *testing.T) {
	t.Parallel()
	r := sampleOf(t, "kubebuilder")
	r.wantFindingAfter("test/e2e/e2e_suite_test.go", "go:build e2e", "go:build soak", "hidden-tag: ")
	r.setenv("PLEXTEST_E2E_CLUSTER_PROVIDER=none", "KUBEBUILDER_ASSETS=")
	r.run("doctor", "unit", "integration").exits(0).shows("setup sets KUBEBUILDER_ASSETS")
	for tier, verdicts := range map[string][]string{
		"unit": {"TestKind=pass"}, "integration": {"TestControllers=pass", "TestWebhooks=pass"}, "e2e": {"TestE2E=pass"},
	} {
		o, run := r.runJSON(tier)
		o.exits(0)
		wantVerdicts(t, run, verdicts...)
	}
}

func TestPresetServices(t *testing.T) {
	t.Parallel()
	r := sampleOf(t, "services")
	r.wantFindingAfter("integration/flow_test.go", "{\n", "{\n\tt.Parallel()\n", "integration-style: t.Parallel")
	r.wantFindingAfter("integration/flow_test.go", "t.Fatalf", "t.Skipf", "integration-style: t.Skipf")
	r.wantFindingAfter("backend/internal/auth/auth_e2e_test.go", "t.Fatalf", "t.Skipf", "integration-style: t.Skipf")
	r.write("gateway/bare/bare.go", "package bare\n")
	r.wantFindingAfter("gateway/bare/bare.go", "\n", "\nfunc F() {}\n", "package-tests: ")

	defer r.renameApp()()
	o, run := r.runJSON("all")
	o.exits(0)
	wantVerdicts(t, run, "TestBackend=pass", "TestAuthOnPostgres=pass", "TestGateway=pass", "TestLibrary=pass", "TestContract=pass",
		"TestImagesAreLabelled=pass")

	// The modules' paths have no dot, as the standard library's do not, and an edit must still reach across them.
	r.write("pkg/postgres/postgres.go", strings.Replace(r.read("pkg/postgres/postgres.go"), "5432", "8080", 1))
	r.run("unit").exits(1).shows("the port is the database's")
}

func TestPresetPlatform(t *testing.T) {
	t.Parallel()
	r := sampleOf(t, "platform")
	const suite = "tests/e2e/smoke/boot/chainsaw-test.yaml"
	r.wantFindingAfter(suite, "[/entrypoint,", "[/usr/local/bin/app,", "containers: shared image: ")
	r.wantFindingAfter(suite, "- {name: APP_S3_REGION", "# - {name: APP_S3_REGION", "object store: container app sets APP_DSN, but does not set APP_S3_REGION;")
	r.wantFindingAfter(suite, "- {name: APP_ACCESS_SIGNER_SERVER_CA", "# ", "signer: container app sets APP_DSN, but does not set APP_ACCESS_SIGNER_SERVER_CA;")
	r.wantFindingAfter(suite, "mountPath: /etc/app", "mountPath: /etc/other", "signer: container app sets APP_DSN, but mounts nothing")
	r.wantFindingAfter("tests/e2e/smoke/parked/chainsaw-test.yaml", "skip: true", "skip: false", "containers: shared image: ")
	r.wantFindingAfter(suite, "postgres:16.4", "postgres:17", "image-pins: ")
	r.wantFindingAfter(suite, "curl:8.10.1", "curl:latest", "image-pins: ")
	r.wantFindingAfter("internal/store/store_test.go", `"no image"`, `"no image (REQ-7)"`, "no-identifiers: ")
	r.wantFindingAfter("internal/store/store_integration_test.go", "go:build integration", "go:build integraton", "hidden-tag: ")
	r.wantFindingAfter("api/openapi.json", `"App"`, `"App (REQ-1)"`, "no-identifiers: ")
	r.wantFindingAfter("tests/e2e/smoke/boot/Dockerfile", "# REQ-4", "ARG story=REQ-4", "no-identifiers: ")

	r.write("tests/e2e/dr/.gitkeep", "")
	r.write("tests/e2e/dr/failover/chainsaw-test.yaml", r.read("tests/e2e/smoke/image/chainsaw-test.yaml"))
	r.run("check").exits(1).shows("tests/e2e/dr has no README.md", "to tests/e2e/chainsaw-config.yaml", "2 findings")
	r.run("list", "e2e").exits(0).shows("tests/e2e/smoke/boot\tboot").hides("failover")
	o, run := r.runJSON("unit")
	o.exits(0)
	wantVerdicts(t, run, "TestImage=pass", "TestSlug=pass", "TestTiersAreDocumented=pass", "TestWorkspaceExists=pass")
	r.write("docs/testing.md", "Unit and integration.\n")
	r.run("unit").exits(1).shows("the page does not name every tier")
	o, run = r.runJSON("integration")
	o.exits(0)
	wantVerdicts(t, run, "TestImage=pass", "TestFixture=pass", "TestPinsAgree=pass")
	r.setenv("DOCKER_HOST=unix://" + r.path("no.sock"))
	r.run("integration").exits(3).shows("no Docker engine")
}

func TestPresetPlatformRunsChainsawWithItsImage(t *testing.T) {
	t.Parallel()
	r := sampleOf(t, "platform")
	defer r.renameApp()()
	r.setenv("PLEXTEST_E2E_CLUSTER_PROVIDER=none")
	o, run := r.runJSON("e2e", "smoke/image")
	o.exits(0)
	wantVerdicts(t, run, "image=pass")
}
