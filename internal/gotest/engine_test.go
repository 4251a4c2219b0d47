package gotest

import (
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/repo/modules"
)

func TestTheIndexListsWhatRunsByDefault(t *testing.T) {
	index := parseTestIndex([]byte("var tests = []testing.InternalTest{\n\t{\"TestB\", _test.TestB},\n\t{\"TestB\", _xtest.TestB},\n}\n" +
		"var benchmarks = []testing.InternalBenchmark{\n\t{\"BenchmarkA\", _test.BenchmarkA},\n}\n" +
		"var examples = []testing.InternalExample{\n\t{\"Example\", _xtest.Example, \"_test.TestMain(m)\", false},\n}\n"))
	if !slices.Equal(index.tests, []string{"TestB", "Example"}) || index.declared["TestB"] != 2 || index.hasTestMain {
		t.Errorf("%+v", index)
	}
}

// keyOf builds a test main over a package over a dependency, and lets change alter it.
func keyOf(t *testing.T, change func(own, dependency *node, env GoEnv), args ...string) string {
	t.Helper()
	flags, err := goflags.Parse("/", "", nil, args)
	if err != nil {
		t.Fatal(err)
	}
	dependency := &node{ImportPath: "dep", Dir: "/dep", BuildID: "a/b", editable: true, Module: &module{Version: "v1"}}
	own := &node{ImportPath: "p", Dir: "/p", BuildID: "c/d", TestGoFiles: []string{"p_test.go"}, imports: []*node{dependency}}
	p := &packageRun{Package: &Package{Dir: "/p", self: own, main: &node{ImportPath: "p.test", Dir: "/p", BuildID: "e/f", imports: []*node{own}}}}
	env := GoEnv{"GOVERSION": "go1.26", "GOPROXY": "off"}
	change(own, dependency, env)
	(&Run{Engine: &Engine{Flags: flags}}).assignKeys(&target{&modules.Target{}, env}, []*packageRun{p})
	return p.key
}

func TestAKeyChangesWithAllThatGoesIntoABinary(t *testing.T) {
	nothing := func(*node, *node, GoEnv) {}
	base := keyOf(t, nothing)
	for name, c := range map[string]struct {
		key, want string
	}{
		"a run flag":             {keyOf(t, nothing, "-run=X", "-count=1"), "same"},
		"a dependency's comment": {keyOf(t, func(_, d *node, _ GoEnv) { d.BuildID = "x/b" }), "same"},
		"the proxy":              {keyOf(t, func(_, _ *node, env GoEnv) { env["GOPROXY"] = "direct" }), "same"},
		"a dependency's code":    {keyOf(t, func(_, d *node, _ GoEnv) { d.BuildID = "x/y" }), "other"},
		"a dependency's version": {keyOf(t, func(_, d *node, _ GoEnv) { d.Module.Version = "v2" }), "other"},
		"its own comment":        {keyOf(t, func(p, _ *node, _ GoEnv) { p.BuildID = "x/d" }), "other"},
		"an unknown setting":     {keyOf(t, func(_, _ *node, env GoEnv) { env["GONEW"] = "1" }), "other"},
		"a link flag":            {keyOf(t, nothing, "-ldflags=-s"), "other"},
		"no vet":                 {keyOf(t, nothing, "-vet=off"), "other"},
		"a failed compile":       {keyOf(t, func(_, d *node, _ GoEnv) { d.BuildID = "" }), "none"},
		"an import cycle":        {keyOf(t, func(p, d *node, _ GoEnv) { d.imports = []*node{p} }), "none"},
		"a library file":         {keyOf(t, func(_, d *node, _ GoEnv) { d.CgoLDFLAGS = []string{"/lib/x.a"} }), "none"},
	} {
		got := map[string]string{base: "same", "": "none"}[c.key]
		if got != c.want && (got != "" || c.want != "other") {
			t.Errorf("%s: the key should be %s", name, c.want)
		}
	}
}

func TestProfilesMergeByBlock(t *testing.T) {
	var profile CoverProfile
	profile.add("mode: count\nm/a b.go:1.1,2.2 3 2\nm/b.go:1.1,2.2 1 0\n")
	profile.add("mode: count\nm/a b.go:1.1,2.2 3 5\nm/cut.go:1.1,2.2 1 1")
	for mode, count := range map[string]string{"count": "7", "set": "1"} {
		var out strings.Builder
		percent, err := profile.write(&out, mode)
		if want := "mode: " + mode + "\nm/a b.go:1.1,2.2 3 " + count + "\nm/b.go:1.1,2.2 1 0\n"; err != nil || out.String() != want || percent != 75 {
			t.Errorf("%v%%, %v:\n%s", percent, err, out.String())
		}
	}
}

func TestBatchesFitACommandLine(t *testing.T) {
	names := slices.Repeat([]string{strings.Repeat("x", 999)}, 250)
	all := batches(names, func(name string) string { return name })
	for _, batch := range all {
		if len(batch)*1000 > argumentRoom() {
			t.Errorf("a batch has %d names", len(batch))
		}
	}
	if !slices.Equal(slices.Concat(all...), names) {
		t.Error("names were lost")
	}
}

func TestBoundKeysIgnoreOrderAndNeedEveryKey(t *testing.T) {
	bound := func(before, after string) string {
		p := &packageRun{key: "p"}
		bindKeys([]*packageRun{{key: before}, p, {key: after}})
		return p.key
	}
	if bound("a", "b") != bound("b", "a") || bound("a", "b") == bound("a", "c") || bound("a", "") != "" {
		t.Errorf("keys are %q, %q, %q and %q", bound("a", "b"), bound("b", "a"), bound("a", "c"), bound("a", ""))
	}
}
