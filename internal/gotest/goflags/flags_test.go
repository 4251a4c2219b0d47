package goflags

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

func parse(t rapid.TB, goflags, typed string) *Flags {
	t.Helper()
	f, err := Parse("/cwd", goflags, nil, strings.Fields(typed))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func want(t *testing.T, what string, got []string, words string) {
	t.Helper()
	if !slices.Equal(got, strings.Fields(words)) {
		t.Errorf("%s is %q, want %q", what, got, words)
	}
}

func TestFlagsAreSortedByWhoNeedsThem(t *testing.T) {
	f := parse(t, "-short -count=5 -u", "-race ./a --count 2 -test.run=X -v -overlay o.json -vet=off "+
		"-colour teal -args -v -test.skip=Y -n tail -test.run=Z")
	overlay := "-overlay=" + filepath.Join("/cwd", "o.json")
	want(t, "for go list", f.ForLoading(), "-race=true "+overlay)
	want(t, "for go test", f.ForBuilding(), "-race=true "+overlay+" -vet=off")
	want(t, "for the binary", f.ForBinary(), "-test.short=true -test.count=2 -test.skip=Y -test.run=Z")
	want(t, "custom", f.Custom, "-colour teal -v -n tail")
	want(t, "packages", f.Packages, "./a")
	want(t, "foreign", f.Foreign, "-u")
	want(t, "typed", f.FromCommandLine("run", "overlay"), "-race -count=2 -v=true -vet=off -skip=Y")
}

func TestAFlagsValueIsNotAFlag(t *testing.T) {
	if f := parse(t, "", "-run -race"); f.On("race") || f.Get("run") != "-race" {
		t.Errorf("settings are %v", f.settings)
	}
}

func TestCacheable(t *testing.T) {
	for args, cacheable := range map[string]bool{
		"": true, "-run X -short -v -race -timeout 1s -coverprofile c": true,
		"-count=1": false, "-shuffle=on": false, "-bench=.": false, "-exec=sudo": false, "-args -update": false,
	} {
		if parse(t, "", args).Cacheable() != cacheable {
			t.Errorf("%q: cacheable should be %v", args, cacheable)
		}
	}
}

func TestAnyCoverageFlagTurnsItOn(t *testing.T) {
	want(t, "-coverprofile", parse(t, "", "-coverprofile=c").ForBuilding(), "-cover=true")
	if parse(t, "-cover", "-cover=false").Cover() {
		t.Error("-cover=false does not override GOFLAGS")
	}
}

func TestMistakesNameTheFlag(t *testing.T) {
	for args, message := range map[string]string{
		"-count": "-count needs a value", "-count=x": "-count=x",
		"-race=maybe": "true or false", "-o x": "-o is not supported",
		"-skip=a/(": "-skip=a/(", "-cpu=0": "-cpu=0", "-shuffle=yes": "a seed", "-test.list=.": "plextest list",
	} {
		if _, err := Parse("/", "", nil, strings.Fields(args)); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s: %v, want %q", args, err, message)
		}
	}
	if _, err := Parse("/", "-fuzz=.", nil, nil); err == nil || !strings.HasPrefix(err.Error(), "GOFLAGS: -fuzz") {
		t.Errorf("from GOFLAGS: %v", err)
	}
}

var names = []string{"TestA", "TestAB", "TestB", "ExampleC"}

func TestSelect(t *testing.T) {
	for args, selected := range map[string]string{
		"":                    "TestA TestAB TestB ExampleC",
		"-run=B/sub|C":        "TestAB TestB ExampleC",
		"-run=(A|/)$":         "TestA",
		"-run=[/|]":           "",
		"-skip=A":             "TestB ExampleC",
		"-skip=A/sub|Example": "TestA TestAB TestB",
		"-run=/sub -skip=^$":  "TestA TestAB TestB ExampleC",
	} {
		want(t, args, parse(t, "", args).Select(names), selected)
	}
}

func TestRunPatternKeepsTheUsersSubtests(t *testing.T) {
	if got := parse(t, "", "-run=A/x|B/y/z").RunPattern(names[1:3]); got != "^TestAB$/x|^(TestAB|TestB)$/y/z" {
		t.Error(got)
	}
}

func TestRunPatternSelectsExactlyItsTests(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := parse(t, "", "-run="+rapid.StringMatching(`([AB.]{0,2}(/x)?\|){0,2}[ABC]?`).Draw(t, "run"))
		some := slices.DeleteFunc(f.Select(names), func(string) bool { return rapid.Bool().Draw(t, "drop") })
		if got := f.With("run", f.RunPattern(some)).Select(names); !slices.Equal(got, some) {
			t.Fatalf("selects %v, want %v", got, some)
		}
	})
}

func TestQuotingRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOf(rapid.StringMatching(`[a '\\]*|[a "]*`)).Draw(t, "words")
		if got, err := SplitQuoted(JoinQuoted(words...)); err != nil || !slices.Equal(got, words) {
			t.Fatalf("%q, %v", got, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add("'-ldflags=-s -w'", "-run a/(b|c)|[/] -args x")
	f.Fuzz(func(t *testing.T, goflags, typed string) {
		flags, err := Parse("/cwd", goflags, nil, strings.Split(typed, " "))
		if err != nil {
			return
		}
		selected := flags.Select(names)
		pattern := flags.RunPattern(selected)
		if _, err := parseSelector(pattern); err != nil {
			t.Fatalf("%q: %v", pattern, err)
		}
		for _, name := range selected {
			if !strings.Contains(pattern, regexp.QuoteMeta(name)) {
				t.Fatalf("%q leaves out %s", pattern, name)
			}
		}
	})
}

func FuzzSplitPattern(f *testing.F) {
	f.Add(`a/(b/c)/[/]\/`)
	f.Fuzz(func(t *testing.T, text string) {
		if joined := strings.Join(SplitPattern(text, '/'), "/"); joined != text {
			t.Errorf("%q became %q", text, joined)
		}
	})
}
