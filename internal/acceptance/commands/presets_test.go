//go:build integration

package commands

import (
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// wantFindingAfter checks that one edit gives exactly one finding, and undoes the edit.
func wantFindingAfter(r *Repo, file, old, replacement, finding string) {
	r.T.Helper()
	before := r.Read(file)
	r.Write(file, strings.Replace(before, old, replacement, 1))
	r.Run("check").Exits(1).Shows(file+":", finding, "1 finding from")
	r.Write(file, before)
}

func TestPresetSingleBinary(t *testing.T) {
	t.Parallel()
	r := SampleOf(t, "single-binary")
	wantFindingAfter(r, "internal/greet/greet_test.go", "package greet", "package greet_test", "white-box: ")
	wantFindingAfter(r, "internal/integration_tests/greet_test.go", "//go:build integration\n", "",
		"lacks the integration tag")
	wantFindingAfter(r, "scripts/greets_test.sh", "../app", "go build ../cmd/app; ../app", "script-builds: ")
	wantFindingAfter(r, "scripts/helpers/equal.go", `"os"`, `"example.com/app/internal/greet"`, "script-helpers: ")
	wantFindingAfter(r, "internal/greet/greet_test.go", `import "testing"`,
		"import \"os/exec\"\nvar _ = exec.Command(\"../../app\")", "prebuilt-binary: ")

	o, run := r.RunJSON("all")
	o.Exits(0)
	WantVerdicts(t, run, "TestWord=pass", "TestGreeting=pass", "greets_test.sh=pass")
}

func TestInitFitsEachPresetsSample(t *testing.T) {
	t.Parallel()
	for preset, settings := range map[string][]string{
		"single-binary": {"exclude: [./scripts/helpers]", "workdir: scripts", "\n  binary: app"},
		"services":      {"packages: [./integration/...]", "exclude: [backend/internal/auth/auth_e2e_test.go]"},
		"platform": {
			"tags: [integration]",
			"lists the folders that are run: tests/e2e/smoke.",
			"playwright: {dir: web/tests/e2e}",
		},
		"kubebuilder": {"packages: [./test/e2e/...]", "tags: [e2e]", "KUBEBUILDER_ASSETS"},
	} {
		r := BareSampleOf(t, preset)
		r.Run("init", "--dry-run").Exits(0).Shows(settings...)
		r.Run("init").Exits(0).Hides("will not pass")
		r.Run("check").Exits(0)
	}
}

func TestInitAloneRunsScriptsWithSingleFileHelpers(t *testing.T) {
	t.Parallel()
	r := BareSampleOf(t, "single-binary")
	r.Run("unit").Exits(1).Shows("main redeclared")
	r.Run("init").Exits(0)
	r.Run("unit").Exits(0)
	o, run := r.RunJSON("script")
	o.Exits(0)
	WantVerdicts(t, run, "greets_test.sh=pass")
}

func TestPresetKubebuilder(t *testing.T) {
	t.Parallel()
	r := SampleOf(t, "kubebuilder")
	wantFindingAfter(r, "test/e2e/e2e_suite_test.go", "go:build e2e", "go:build soak", "hidden-tag: ")
	r.Setenv("PLEXTEST_E2E_CLUSTER_PROVIDER=none", "KUBEBUILDER_ASSETS=")
	r.Run("doctor", "unit", "integration").Exits(0).Shows("setup sets KUBEBUILDER_ASSETS")
	for tier, verdicts := range map[string][]string{
		"unit": {"TestKind=pass"}, "integration": {"TestControllers=pass", "TestWebhooks=pass"}, "e2e": {"TestE2E=pass"},
	} {
		o, run := r.RunJSON(tier)
		o.Exits(0)
		WantVerdicts(t, run, verdicts...)
	}
}

func TestPresetServices(t *testing.T) {
	t.Parallel()
	r := SampleOf(t, "services")
	wantFindingAfter(r, "integration/flow_test.go", "{\n", "{\n\tt.Parallel()\n", "integration-style: t.Parallel")
	wantFindingAfter(r, "integration/flow_test.go", "t.Fatalf", "t.Skipf", "integration-style: t.Skipf")
	wantFindingAfter(r, "backend/internal/auth/auth_e2e_test.go", "t.Fatalf", "t.Skipf", "integration-style: t.Skipf")
	r.Write("gateway/bare/bare.go", "package bare\n")
	wantFindingAfter(r, "gateway/bare/bare.go", "\n", "\nfunc F() {}\n", "package-tests: ")

	defer r.RenameApp()()
	o, run := r.RunJSON("all")
	o.Exits(0)
	WantVerdicts(t, run, "TestBackend=pass", "TestAuthOnPostgres=pass", "TestGateway=pass", "TestLibrary=pass",
		"TestContract=pass", "TestImagesAreLabelled=pass")

	// The modules' paths have no dot, as the standard library's do not, and an edit must still reach across them.
	r.Write("pkg/postgres/postgres.go", strings.Replace(r.Read("pkg/postgres/postgres.go"), "5432", "8080", 1))
	r.Run("unit").Exits(1).Shows("the port is the database's")
}

func TestPresetPlatform(t *testing.T) {
	t.Parallel()
	r := SampleOf(t, "platform")
	const suite = "tests/e2e/smoke/boot/chainsaw-test.yaml"
	wantFindingAfter(r, suite, "[/entrypoint,", "[/usr/local/bin/app,", "containers: shared image: ")
	wantFindingAfter(r, suite, "- {name: APP_S3_REGION", "# - {name: APP_S3_REGION",
		"object store: container app sets APP_DSN, but does not set APP_S3_REGION;")
	wantFindingAfter(r, suite, "- {name: APP_ACCESS_SIGNER_SERVER_CA", "# ",
		"signer: container app sets APP_DSN, but does not set APP_ACCESS_SIGNER_SERVER_CA;")
	wantFindingAfter(r, suite, "mountPath: /etc/app", "mountPath: /etc/other",
		"signer: container app sets APP_DSN, but mounts nothing")
	wantFindingAfter(r, "tests/e2e/smoke/parked/chainsaw-test.yaml", "skip: true", "skip: false",
		"containers: shared image: ")
	wantFindingAfter(r, suite, "postgres:16.4", "postgres:17", "image-pins: ")
	wantFindingAfter(r, suite, "curl:8.10.1", "curl:latest", "image-pins: ")
	wantFindingAfter(r, "internal/store/store_test.go", `"no image"`, `"no image (REQ-7)"`, "no-identifiers: ")
	wantFindingAfter(r, "internal/store/store_integration_test.go", "go:build integration",
		"go:build integraton", "hidden-tag: ")
	wantFindingAfter(r, "api/openapi.json", `"App"`, `"App (REQ-1)"`, "no-identifiers: ")
	wantFindingAfter(r, "tests/e2e/smoke/boot/Dockerfile", "# REQ-4", "ARG story=REQ-4", "no-identifiers: ")

	r.Write("tests/e2e/dr/.gitkeep", "")
	r.Write("tests/e2e/dr/failover/chainsaw-test.yaml", r.Read("tests/e2e/smoke/image/chainsaw-test.yaml"))
	r.Run("check").Exits(1).Shows("tests/e2e/dr has no README.md", "to tests/e2e/chainsaw-config.yaml", "2 findings")
	r.Run("list", "e2e").Exits(0).Shows("tests/e2e/smoke/boot\tboot").Hides("failover")
	o, run := r.RunJSON("unit")
	o.Exits(0)
	WantVerdicts(t, run, "TestImage=pass", "TestSlug=pass", "TestTiersAreDocumented=pass", "TestWorkspaceExists=pass")
	r.Write("docs/testing.md", "Unit and integration.\n")
	r.Run("unit").Exits(1).Shows("the page does not name every tier")
	o, run = r.RunJSON("integration")
	o.Exits(0)
	WantVerdicts(t, run, "TestImage=pass", "TestFixture=pass", "TestPinsAgree=pass")
	r.Setenv("DOCKER_HOST=unix://" + r.Path("no.sock"))
	r.Run("integration").Exits(3).Shows("no Docker engine")
}
