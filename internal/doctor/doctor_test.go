//go:build unix

package doctor

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/registry"
)

// machine is a repository, a PATH of scripts that stand in for the tools, and
// an address at which no engine listens until startEngine.
type machine struct {
	t    *testing.T
	root string
	bin  string
	env  environ.Env
}

func newMachine(t *testing.T, archive string) *machine {
	m := &machine{t: t, root: t.TempDir(), bin: t.TempDir()}
	t.Setenv("PATH", m.bin)
	// The config of the run around this test is not the machine's.
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "PLEXTEST_") {
			t.Setenv(name, "")
		}
	}
	m.env = []string{"PATH=" + m.bin, "DOCKER_HOST=unix://" + filepath.Join(os.TempDir(), "plextest-no-engine.sock")}
	m.write(filepath.Join(m.root, config.FileName), "")
	m.write(filepath.Join(m.root, "go.mod"), "module m\ngo 1.22\n")
	for _, file := range txtar.Parse([]byte(archive)).Files {
		m.write(filepath.Join(m.root, file.Name), string(file.Data))
	}
	m.installGo("go1.24.1", "local", "0")
	return m
}

func (m *machine) write(name, text string) {
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(text), 0o777)); err != nil {
		m.t.Fatal(err)
	}
}

func (m *machine) install(name, script string) {
	m.write(filepath.Join(m.bin, name), "#!/bin/sh\n"+script+"\n")
}

func (m *machine) installGo(release, toolchain, cgo string) {
	m.install("go", fmt.Sprintf(`echo '{"GOVERSION": %q, "GOTOOLCHAIN": %q, "CC": "cc", "CGO_ENABLED": %q}'`,
		release, toolchain, cgo))
}

func (m *machine) startEngine(cgroups, image string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Api-Version", "1.44")
		switch {
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			m.t.Errorf("doctor changes the engine: %s %s", r.Method, r.URL)
		case strings.HasSuffix(r.URL.Path, "/info"):
			fmt.Fprintf(w, `{"CgroupVersion": %q}`, cgroups)
		case strings.HasSuffix(r.URL.Path, "/images/json") && strings.Contains(r.FormValue("filters"), `"`+image+`"`):
			fmt.Fprint(w, `[{"Id": "sha256:1"}]`)
		case strings.HasSuffix(r.URL.Path, "/volumes"):
			fmt.Fprint(w, "{}")
		default:
			fmt.Fprint(w, "[]")
		}
	}))
	m.t.Cleanup(server.Close)
	m.env = append(m.env, "DOCKER_HOST=tcp://"+server.Listener.Addr().String())
}

// want checks the tier's needs, each written as "NAME STATUS: part of the text".
func (m *machine) want(tier string, ready bool, needs ...string) {
	m.t.Helper()
	c, err := config.Load(config.Sources{Cwd: m.root})
	if err != nil {
		m.t.Fatal(err)
	}
	host := &tiers.Host{Cwd: m.root, Env: m.env, Engines: &docker.Finder{}}
	defer host.Engines.Close()
	entries := tiers.Entries([]*config.Config{c}, registry.Named(tier))
	report, err := Examine(m.t.Context(), tiers.Request{Host: host}, entries)
	if err != nil {
		m.t.Fatal(err)
	}
	found := report.Tiers[0].Needs
	for _, need := range needs {
		heading, text, _ := strings.Cut(need, ": ")
		if !slices.ContainsFunc(found, func(n tiers.Finding) bool {
			return n.Name+" "+string(n.Status) == heading && strings.Contains(n.Found+"; "+n.Cure, text)
		}) {
			m.t.Errorf("no %v in %v", need, found)
		}
	}
	if slices.ContainsFunc(found, func(n tiers.Finding) bool { return n.Status != tiers.NeedOK && n.Cure == "" }) {
		m.t.Errorf("a gap has no cure: %v", found)
	}
	if got := len(report.Blocked()) == 0; got != ready {
		m.t.Errorf("ready is %v: %v", got, found)
	}
}

func TestGoMustBeNewEnough(t *testing.T) {
	m := newMachine(t, "-- a_test.go --\npackage m")
	m.want("unit", true, "go ok: go1.24.1")
	m.write(filepath.Join(m.root, "sub/go.mod"), "module sub\ngo 1.25.0\n")
	m.want("unit", false, "go missing: sub/go.mod asks for go1.25.0")
	m.installGo("go1.24.1", "auto", "0")
	m.want("unit", true, "go warning: download")
	m.install("go", "echo 'cannot find GOROOT' >&2; exit 2")
	m.want("unit", false, "go missing: cannot find GOROOT")
	if err := os.Remove(filepath.Join(m.bin, "go")); err != nil {
		t.Fatal(err)
	}
	m.want("unit", false, "go missing: not on PATH; install Go")
}

func TestAGoThatTheRunRefusesIsNotApproved(t *testing.T) {
	m := newMachine(t, "-- a_test.go --\npackage m")
	m.installGo("go1.23.4", "auto", "0")
	m.want("unit", false, "go missing: needs go1.24 or later")
}

func TestCompilerForTheRaceDetector(t *testing.T) {
	m := newMachine(t, "-- a_test.go --\npackage m\n-- plextest.yaml --\nunit: {flags: [-race]}")
	if runtime.GOOS == "darwin" {
		t.Skip("the race detector does without cgo here")
	}
	m.want("unit", false, "C compiler missing: install gcc or clang")
	m.install("cc", "")
	m.want("unit", false, "C compiler missing: set CGO_ENABLED=1")
}

func TestAnOldTestcontainersIsNamedWithItsLimit(t *testing.T) {
	m := newMachine(t, taggedTest)
	m.startEngine("2", "none")
	require := func(version string) {
		m.write(filepath.Join(m.root, "go.mod"),
			"module m\ngo 1.24\nrequire github.com/testcontainers/testcontainers-go "+version)
	}
	require("v0.40.0")
	m.want("integration", true, "testcontainers ok: not those of a program that it starts")
	m.write(filepath.Join(m.root, "plextest.yaml"), "integration: {flags: [-exec=sudo]}")
	m.want("integration", true, "testcontainers warning: v0.44.0 or later")
	require("v0.45.0")
	m.want("integration", true, "testcontainers ok: marks all")
}

func TestAnEngineThatPrecleanCannotListIsNotApproved(t *testing.T) {
	m := newMachine(t, taggedTest)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Api-Version", "1.44")
		if r.URL.Path != "/_ping" {
			http.Error(w, "not for you", http.StatusForbidden)
		}
	}))
	defer server.Close()
	m.env = append(m.env, "DOCKER_HOST=tcp://"+server.Listener.Addr().String())
	m.want("integration", false, "Docker engine missing: not for you")
}

func TestTheTiersVariablesChooseTheEngineAndRyuk(t *testing.T) {
	m := newMachine(t, taggedTest+"-- plextest.yaml --\ndocker: {required: true}\n"+
		"integration: {env: {DOCKER_HOST: 'unix:///nowhere.sock', TESTCONTAINERS_RYUK_DISABLED: 'false'}}")
	m.startEngine("2", "none")
	m.want("integration", false, "Docker engine missing: /nowhere.sock", "Ryuk ok: on")
}

const taggedTest = "-- a_test.go --\n//go:build integration\n\npackage m\n"

func TestEngineIsNeededOnlyIfSomethingUsesIt(t *testing.T) {
	newMachine(t, taggedTest).want("integration", true, "Docker engine unneeded", "envtest assets unneeded")
	newMachine(t, taggedTest+"-- plextest.yaml --\ndocker: {required: true}").
		want("integration", false, "Docker engine missing: start one")

	m := newMachine(t, taggedTest+`import "github.com/testcontainers/testcontainers-go"`)
	m.want("integration", false, "Docker engine missing: from DOCKER_HOST")
	m.startEngine("2", "none")
	m.want("integration", true, "Docker engine ok: (DOCKER_HOST)", "Ryuk ok: off (the default)")
	m.env = append(m.env, "TESTCONTAINERS_RYUK_DISABLED=false")
	m.want("integration", true, "Ryuk warning: on (TESTCONTAINERS_RYUK_DISABLED=false), but its image")
	m.startEngine("2", "testcontainers/ryuk")
	m.want("integration", true, "Ryuk ok: on")
}

func TestUntaggedContainersMakeTheUnitTierNeedTheEngine(t *testing.T) {
	newMachine(t, "-- a_test.go --\npackage m\nimport \"github.com/testcontainers/testcontainers-go\"").
		want("unit", false, "Docker engine missing")
}

func TestEveryWayToDockerCounts(t *testing.T) {
	for _, use := range []string{
		`import "github.com/dhui/dktest"`,
		`import "github.com/ory/dockertest/v3"`,
		`import "github.com/docker/compose/v2/pkg/api"`,
		"import \"os/exec\"\nvar up = exec.CommandContext(ctx, \"docker\", \"compose\", \"up\")",
		"import \"m/kit\"\n-- kit/kit.go --\npackage kit\nimport \"m/kit/db\"\n" +
			"-- kit/db/db.go --\npackage db\nimport \"github.com/dhui/dktest\"",
	} {
		newMachine(t, "-- a_test.go --\npackage m\n"+use).want("unit", false, "Docker engine missing")
		tagged := newMachine(t, taggedTest+use)
		tagged.want("integration", false, "Docker engine missing")
		tagged.want("unit", true)
	}
}

func TestWhatNoTestReachesIsNotNeeded(t *testing.T) {
	const envtest = "\nimport \"sigs.k8s.io/controller-runtime/pkg/envtest\"\n"
	m := newMachine(t, taggedTest+"-- plextest.yaml --\nunit: {exclude: [./old]}\nintegration: {exclude: [./old]}\n"+
		"e2e: {packages: [./e2e]}\n"+
		"-- b.go --\npackage m\nimport \"os/exec\"\nvar run = exec.Command(\"docker\")\n-- b_test.go --\npackage m\n"+
		"-- tool/main.go --\npackage main"+envtest+
		"-- old/a_test.go --\npackage old"+envtest+"-- e2e/a_test.go --\npackage e2e"+envtest)
	m.want("unit", true)
	m.want("integration", true, "Docker engine unneeded", "envtest assets unneeded")
}

func TestUnitTestsThatStartEnvtestNeedItsAssets(t *testing.T) {
	const suite = "-- a_test.go --\npackage m\nimport \"sigs.k8s.io/controller-runtime/pkg/envtest\"\n"
	newMachine(t, suite).want("unit", false, "envtest assets missing: KUBEBUILDER_ASSETS is not set")
	newMachine(t, suite+"var env = envtest.Environment{DownloadBinaryAssets: true}").
		want("unit", true, "envtest assets warning: a_test.go has to find")

	m := newMachine(t, suite+`-- plextest.yaml --
unit: {setup: ['echo "KUBEBUILDER_ASSETS=$(setup-envtest use -p path)" >>"$PLEXTEST_ENV_FILE"']}`)
	m.want("unit", false, "envtest assets missing: setup-envtest, which is not on PATH")
	m.install("setup-envtest", "")
	m.want("unit", true, "envtest assets ok: setup sets")
}

func TestImagesNeedABuilder(t *testing.T) {
	m := newMachine(t, taggedTest+"-- plextest.yaml --\nimages: [{name: a}]")
	m.startEngine("2", "none")
	m.want("integration", false, "image builder missing: install the Docker CLI")
	m.install("docker", "")
	m.want("integration", true, "image builder warning: buildx")
	m.install("docker", "echo --secret")
	m.want("integration", true, "image builder ok")
}

func TestEnvtestAssets(t *testing.T) {
	m := newMachine(t, taggedTest+`import "sigs.k8s.io/controller-runtime/pkg/envtest"`)
	m.env = append(m.env, "KUBEBUILDER_ASSETS=bin")
	m.want("integration", false, "envtest assets missing: relative")
	m.env = append(m.env, "KUBEBUILDER_ASSETS="+m.bin)
	m.install("etcd", "")
	m.want("integration", false, "envtest assets missing: kube-apiserver; install setup-envtest")
	m.install("kube-apiserver", "")
	m.want("integration", true, "envtest assets ok: "+m.bin)
}

func TestScriptsNeedAShellAndTheirBinary(t *testing.T) {
	m := newMachine(t, "-- scripts/a_test.sh --\n-- plextest.yaml --\nscript: {binary: app}")
	m.want("script", false, "bash missing", "binary missing: set script.build")
	m.install("bash", "echo GNU bash, version 5.2.1")
	m.write(filepath.Join(m.root, "app"), "")
	m.want("script", true, "bash ok: 5.2.1", "binary ok")
}

func TestAbsentTierLacksNothing(t *testing.T) {
	newMachine(t, "").want("e2e", true, "chainsaw unneeded", "kubectl unneeded", "node unneeded", "Docker engine unneeded")
}

const suite = `
-- tests/e2e/a/chainsaw-test.yaml --
apiVersion: chainsaw.kyverno.io/v1alpha1
kind: Test
metadata: {name: a}
spec: {steps: [{try: [{script: {content: kubectl get pods}}]}]}
`

func TestChainsawOnKind(t *testing.T) {
	m := newMachine(t, suite+`-- kind.yaml --
{kind: Cluster, apiVersion: kind.x-k8s.io/v1alpha4, nodes: [{image: "node:v1.35.0@sha256:1"}]}
-- plextest.yaml --
e2e: {cluster: {kind_config: kind.yaml}}`)
	m.want("e2e", false, "chainsaw missing", "kubectl missing", "docker missing", "Docker engine missing", "node unneeded")
	for _, tool := range []string{"chainsaw", "kubectl", "docker"} {
		m.install(tool, "echo Version: v0.2.15")
	}
	m.startEngine("1", "node:v1.35.0")
	m.want("e2e", false, "chainsaw ok: v0.2.15", "node image ok", "cgroups missing: Kubernetes 1.34 or older")
	m.startEngine("2", "none")
	m.want("e2e", true, "node image warning", "cgroups ok: v2")
}

func TestExistingClusterNeedsItsContext(t *testing.T) {
	m := newMachine(t, suite+
		"-- plextest.yaml --\ne2e: {cluster: {provider: existing, kubeconfig: kube.yaml, context: dev}}")
	m.install("chainsaw", "")
	m.install("kubectl", "")
	m.want("e2e", false, "kubeconfig missing")
	m.write(filepath.Join(m.root, "kube.yaml"), "contexts: [{name: dev}]")
	m.want("e2e", true, "kubeconfig ok: dev")
}

func TestPlaywrightAloneNeedsNoCluster(t *testing.T) {
	m := newMachine(t, "-- web/playwright.config.ts --")
	m.want("e2e", false, "node missing", "chainsaw unneeded")
	m.install("node", "echo v22.1.0")
	m.want("e2e", false, "playwright missing: npm install")
	m.install("playwright", "")
	m.want("e2e", true, "playwright ok")
}
