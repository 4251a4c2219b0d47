package config

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/configs"
	"github.com/plextest/plextest/internal/fault"
)

func TestEachMistakeReportsItsLineAndFix(t *testing.T) {
	for text, want := range map[string]string{
		"jobs: 1\nunti: {}":              `:2: unknown key "unti"; did you mean "unit"?`,
		"unit:\n  budget:\n    suit: 1s": `:3: unknown key "unit.budget.suit"; did you mean "unit.budget.suite"?`,
		"Jobs: 1":                        `:1: unknown key "Jobs"; did you mean "jobs"?`,
		"fail-fast: true":                `:1: unknown key "fail-fast"; did you mean "fail_fast"?`,
		"ryuk: true":                     `:1: unknown key "ryuk"; did you mean "docker.ryuk"?`,
		"unit.timeout: 1s": `:1: unknown key "unit.timeout"; ` +
			`write each part of a dotted key on a level of its own`,
		"docker:\n  wholly_different: 1":  `:2: unknown key "docker.wholly_different"; the nearest is "docker.`,
		"images:\n- name: a\n  contxt: .": `:3: unknown key "images.0.contxt"; did you mean "images.0.context"?`,
		"unit:\n  timeout: 30":            `:2: unit.timeout: 30 has no unit; write 30s for seconds or 30m for minutes`,
		"unit:\n  timeout: 5 minutes":     `:2: unit.timeout: want a duration such as 500ms, 90s or 5m, not "5 minutes"`,
		"unit:\n  timeout: -1s":           `:2: unit.timeout: want a duration`,
		"jobs: 1.5":                       `:1: jobs: want a whole number, 0 or more, not "1.5"`,
		"jobs: -1":                        `:1: jobs: want a whole number`,
		"split: maybe":                    `:1: split: want true or false, not "maybe"`,
		"unit: fast":                      `:1: unit: want keys and values, not "fast"`,
		"unit:\n  flags: -race":           `:2: unit.flags: want a list, such as [a, b], not "-race"`,
		"unit:\n  flags:\n  - -v\n  -":    `:4: unit.flags: item 2 is empty`,
		"unit:\n  env: [A=1]":             `:2: unit.env: want keys and values, not a list`,
		"script:\n  build: [go, build]":   `:2: script.build: want text, not a list`,
		"cache:\n  max_size: 100":         `:2: cache.max_size: want a size with a unit`,
		"preclean:\n  scope: projet": `:2: preclean.scope: want one of labels, project, not "projet"; ` +
			`did you mean "project"?`,
		"jobs: 1\nretries: 1\njobs: 2":     `:3: jobs: also set on line 1; keep one of the two`,
		"jobs: 1\n---\njobs: 2":            `:3: a second YAML document would be ignored`,
		"unit: &u\n  budget: *u":           `:2: the anchor "u" contains itself`,
		"unit:\n\ttimeout: 1s":             `:2: not valid YAML: a tab indents this line; use spaces`,
		"unit:\n\u00a0\u00a0timeout: 1s":   `:2: a no-break space stands beside the key; use plain spaces`,
		"jobs:\u00a01":                     `:1: a no-break space stands beside the key`,
		"```yaml\njobs: 1\n```":            `:1: not valid YAML: a Markdown fence was copied`,
		"jobs: 1\nshard: \"1/2\n":          `: not valid YAML`,
		"- jobs":                           `:1: want keys and values, not a list`,
		"\nversion: 2":                     `:2: version: this plextest reads version 1, not 2`,
		"version: 2\nkey_of_the_future: 1": `:1: version: this plextest reads version 1, not 2`,
		"integration:\n  tags: []":         `:2: integration.tags: no tag marks the tier's tests`,
		"integration:\n  tags: ['a b']":    `:2: integration.tags.0: "a b" is not a build tag`,
		"script:\n  build: echo caf\xe9":   `:2: script.build: "echo caf�" is not UTF-8`,
		"check:\n  exclude:\n  - **/*.pb.go": `:3: not valid YAML: YAML reads a leading * as an alias; ` +
			`put the text in quotes`,
		"script:\n  dir: \u201cscripts\u201d": `:2: script.dir: “scripts” is in typographic quotes`,
	} {
		_, err := loadText(t, text)
		if strings.HasPrefix(want, ": ") {
			wantUsageFault(t, err, want)
		} else {
			wantUsageFault(t, err, FileName+want)
		}
	}
}

func TestUserMapsKeepTheirLetterCase(t *testing.T) {
	c := mustLoadText(t, "unit: {env: {HTTP_PROXY: a, http_proxy: b, Port: 080}}\n"+
		"images: [{name: x, args: {goVersion: 1.20}, labels: {Org.Kind: on}}]")
	want := []map[string]string{
		{"HTTP_PROXY": "a", "http_proxy": "b", "Port": "080"},
		{"goVersion": "1.20"},
		{"Org.Kind": "on"},
	}
	if diff := cmp.Diff(want, []map[string]string{c.Unit.Env, c.Images[0].Args, c.Images[0].Labels}); diff != "" {
		t.Error(diff)
	}
}

func TestKeysNotWrittenKeepTheirDefaults(t *testing.T) {
	c := mustLoadText(t, "---\nunit: {budget: {test: 2s}}\nscript:\nsplit: Yes\nintegration: {serial: off}\n---\n")
	wantBudget := Budget{time.Minute, 2 * time.Second}
	if c.Unit.Budget != wantBudget || c.Script.Dir != "scripts" || !c.Split || c.Integration.Serial {
		t.Errorf("got %+v", c)
	}
}

func TestOwnKeysBeatMergedOnes(t *testing.T) {
	c := mustLoadText(t, "unit: &go {timeout: 1s, flags: [-race]}\nintegration:\n  timeout: 2s\n  <<: *go")
	if c.Integration.Timeout != 2*time.Second || fmt.Sprint(c.Integration.Flags) != "[-race]" {
		t.Errorf("got %+v", c.Integration)
	}
}

func readInto(data []byte) (*Config, error) {
	c := newConfig(Sources{Rules: RealRules})
	c.Version = FormatVersion
	top, err := c.parse(file{shown: FileName, kind: FromFile}, data)
	if err != nil {
		return c, err
	}
	stack := newStack(c, nil)
	if err := stack.push(top); err != nil {
		return c, err
	}
	return c, stack.fill(Sources{})
}

func TestWhatYAMLWritesIsReadBack(t *testing.T) {
	clearVariables(t)
	text := rapid.StringMatching(`[ -~é世]{0,12}`)
	rapid.Check(t, func(t *rapid.T) {
		want := GoTier{
			Flags:   rapid.SliceOf(text).Draw(t, "flags"),
			Env:     rapid.MapOf(rapid.StringMatching(`[A-Za-z_.]{1,6}`), text).Draw(t, "env"),
			Timeout: time.Duration(rapid.Int64Min(0).Draw(t, "timeout")),
		}
		data, err := yaml.Marshal(map[string]GoTier{"unit": want})
		if err != nil {
			t.Fatal(err)
		}
		c, err := readInto(data)
		if err != nil {
			t.Fatalf("%v\n%s", err, data)
		}
		if diff := cmp.Diff(want, c.Unit.GoTier, settingsOnly); diff != "" {
			t.Fatalf("%s\n%s", diff, data)
		}
	})
}

func FuzzRead(f *testing.F) {
	clearVariables(f)
	f.Add(configs.Default)
	seeds := []string{
		"a: &a [*a]", "unit: {<<: [1]}", "? [a]\n: b", "\xff\xfej\x00",
		"check: {rules: {white-box: [x]}}", "images: [~]",
	}
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := readInto(data)
		if err != nil && !strings.HasPrefix(err.Error(), FileName) {
			t.Errorf("the error does not name the file: %v", err)
		}
		if err == nil {
			_, err = c.Settings()
		}
		if err == nil {
			err = c.validate()
		}
		if err != nil && fault.KindOf(err) != fault.KindUsage {
			t.Errorf("not a usage fault: %v", err)
		}
	})
}
