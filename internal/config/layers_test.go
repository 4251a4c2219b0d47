package config

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"pgregory.net/rapid"
)

type fataler interface{ Fatal(...any) }

func writeFile(t fataler, path, text string) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func wantSettings(t *testing.T, c *Config, want ...string) {
	t.Helper()
	settings, err := c.Settings()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, s := range settings {
		got = append(got, fmt.Sprintf("%s = %s from %s", s.Key, s.Value, s.Origin))
	}
	for _, line := range want {
		if !slices.Contains(got, line) {
			t.Errorf("no %q in:\n%s", line, strings.Join(got, "\n"))
		}
	}
}

func TestTheHighestLayerWinsAndMapsAdd(t *testing.T) {
	root := rootWith(t, "")
	userFile := filepath.Join(t.TempDir(), "config.yaml")
	sources := []string{FileName, FileName, FileName, userFile, LocalFileName, "PLEXTEST_JOBS", "--jobs"}
	rapid.Check(t, func(r *rapid.T) {
		texts := slices.Repeat([]string{"jobs: "}, len(sources))
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		flags.Int("jobs", 99, "")
		BindFlag(flags, "jobs", "jobs")
		t.Setenv("PLEXTEST_JOBS", "")
		t.Setenv("PLEXTEST_UNIT_ENV", "")
		wantJobs := 0
		wantSource := ""
		wantEnv := map[string]string{}
		for i, source := range sources {
			if !rapid.Bool().Draw(r, source) {
				continue
			}
			wantJobs = i + 1
			wantSource = source
			number := fmt.Sprint(wantJobs)
			if source == "--jobs" {
				if err := flags.Set("jobs", number); err != nil {
					r.Fatal(err)
				}
				continue
			}
			env := fmt.Sprintf("{Own%d: 1.20, Shared: %[1]d}", wantJobs)
			wantEnv["Own"+number] = "1.20"
			wantEnv["Shared"] = number
			texts[i] = fmt.Sprintf("jobs: %s, unit: {env: %s}", number, env)
			if source == "PLEXTEST_JOBS" {
				t.Setenv(source, number)
				t.Setenv("PLEXTEST_UNIT_ENV", env)
			}
		}
		team := fmt.Sprintf("{%s, profiles: {a: {%s}, b: {%s}}}", texts[0], texts[1], texts[2])
		writeFile(r, filepath.Join(root, FileName), team)
		writeFile(r, userFile, "{"+texts[3]+"}")
		writeFile(r, filepath.Join(root, LocalFileName), "{"+texts[4]+"}")
		c, err := Load(Sources{Cwd: root, UserFile: userFile, Flags: flags, Profile: "a+b"})
		if err != nil {
			r.Fatal(err)
		}
		if c.Jobs != wantJobs || c.Origin("jobs").Source != wantSource || !maps.Equal(c.Unit.Env, wantEnv) {
			r.Fatalf("got %d from %s and %v, want %d from %s and %v",
				c.Jobs, c.Origin("jobs"), c.Unit.Env, wantJobs, wantSource, wantEnv)
		}
	})
}

func TestARuleIsSetKeyByKeyAcrossLayers(t *testing.T) {
	root := rootWith(t, "check: {rules: {no-identifiers: {pattern: A-1}, white-box: true, package-tests: false}}")
	writeFile(t, filepath.Join(root, LocalFileName), "check: {rules: {no-identifiers: false, package-tests: }}")
	t.Setenv("PLEXTEST_CHECK_RULES_WHITE_BOX", "false")
	c, err := Load(Sources{Cwd: root, Rules: RealRules})
	if err != nil {
		t.Fatal(err)
	}
	wantSettings(t, c,
		"check.rules.no-identifiers.enabled = false from plextest.local.yaml:1",
		"check.rules.no-identifiers.pattern = A-1 from plextest.yaml:1",
		"check.rules.package-tests.enabled = true from plextest.local.yaml:1",
		"check.rules.white-box.enabled = false from PLEXTEST_CHECK_RULES_WHITE_BOX",
		"check.rules.tag-line.enabled = true from default")
}

func TestSettingsAreShownAsWrittenOnOneLine(t *testing.T) {
	t.Setenv("TOKEN", "secret")
	c := mustLoadText(t, `unit:
  flags: &flags
    - -race # a comment
  env: {Token: '${{ env.TOKEN }}', Empty: }
integration: {flags: *flags}
script:
  build: |
    make
    make check
`)
	wantSettings(t, c,
		"integration.flags = [-race] from plextest.yaml:2",
		"unit.env.Token = ${{ env.TOKEN }} from plextest.yaml:4",
		`unit.env.Empty = "" from plextest.yaml:4`,
		`script.build = "make\nmake check\n" from plextest.yaml:7`,
		"script.env = {} from default",
		"cache.max_size = 10GiB from default")
}

// Watch mode restarts its services when two loads differ.
func TestTwoLoadsOfOneConfigAreDeeplyEqual(t *testing.T) {
	first := mustLoadText(t, withMatrix)
	second, err := first.WithProfile("")
	if err != nil || !reflect.DeepEqual(first, second) {
		t.Errorf("they differ, or: %v", err)
	}
}
