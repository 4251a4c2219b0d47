//go:build integration

package sample

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	. "github.com/onsi/gomega"
	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	"github.com/plextest/plextest/testutil/containers"
)

const harnessPath = "github.com/plextest/plextest/testutil"

func runGo(t *testing.T, dir string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", args...)
	command.Dir = dir
	command.Env = append(os.Environ(), "GOWORK=off")
	output, err := command.CombinedOutput()
	NewWithT(t).Expect(err).NotTo(HaveOccurred(), "%s:\n%s", command, output)
	return string(output)
}

// publishedHarness packs and unpacks the module as the go command would for the module
// cache, so the copy has only what users get.
func publishedHarness(t *testing.T, version module.Version) string {
	t.Helper()
	g := NewWithT(t)
	dir := t.TempDir()
	archive := filepath.Join(dir, "harness.zip")
	unpacked := filepath.Join(dir, "harness")
	var packed bytes.Buffer
	g.Expect(zip.CreateFromDir(&packed, version, "..")).To(Succeed())
	g.Expect(os.WriteFile(archive, packed.Bytes(), 0o600)).To(Succeed())
	g.Expect(zip.Unzip(unpacked, version, archive)).To(Succeed())
	return unpacked
}

// outsideModule makes testdata/consumer a module in a temporary directory. It starts from
// the harness's requirements, so that it needs no network.
func outsideModule(t *testing.T) string {
	t.Helper()
	g := NewWithT(t)
	dir := t.TempDir()
	version := module.Version{Path: harnessPath, Version: "v0.0.0"}
	g.Expect(os.CopyFS(dir, os.DirFS("testdata/consumer"))).To(Succeed())

	requirements, modErr := os.ReadFile("../go.mod")
	sums, sumErr := os.ReadFile("../go.sum")
	g.Expect(errors.Join(modErr, sumErr)).To(Succeed())
	mod, err := modfile.Parse("go.mod", requirements, nil)
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(mod.Replace).To(BeEmpty(), "a replace in the harness would not apply to its users")
	g.Expect(errors.Join(
		mod.AddModuleStmt("example.com/consumer"),
		mod.AddRequire(version.Path, version.Version),
		mod.AddReplace(version.Path, "", publishedHarness(t, version), ""),
		os.WriteFile(filepath.Join(dir, "go.mod"), modfile.Format(mod.Syntax), 0o600),
		os.WriteFile(filepath.Join(dir, "go.sum"), sums, 0o600),
	)).To(Succeed())
	return dir
}

func TestOutsideModuleUsesFixtureBuilderAndMatcher(t *testing.T) {
	containers.RequireDocker(t)
	NewWithT(t).Expect(runGo(t, outsideModule(t), "test", "-v", "-count=1", "-tags=integration")).To(And(
		ContainSubstring("--- PASS: TestStoredDomainIsReady"),
		MatchRegexp(`=== ATTR +TestStoredDomainIsReady plextest\.fixture\.postgres \d`),
	))
}

func TestUntaggedPackagesLeaveOutTheHeavyLibraries(t *testing.T) {
	g := NewWithT(t)
	heavy := Or(ContainSubstring("testcontainers"), ContainSubstring("controller-runtime"))
	g.Expect(runGo(t, "", "list", "-deps", "-test", harnessPath+"/...")).To(And(ContainSubstring("/matchers"), Not(heavy)))
	g.Expect(runGo(t, "", "list", "-deps", "-tags=integration", harnessPath+"/...")).To(heavy)
}
