package tiers

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
)

func TestChooseByName(t *testing.T) {
	root := t.TempDir()
	tests := []Test{
		{"scripts", "tls_test.sh", "scripts/tls_test.sh", 1, []string{"tls"}},
		{"scripts", "tls_ca_test.sh", "scripts/tls_ca_test.sh", 1, []string{"tls_ca"}},
		{"scripts/deep", "tls_test.sh", "scripts/deep/tls_test.sh", 1, []string{"tls"}},
		{"web", "a.ts › logs in", "web/specs/a.ts", 7, nil},
		{Suite: "unlisted"},
	}
	for args, want := range map[string]string{
		"":                     "xxxxx",
		"scripts":              "xxx..",
		"scripts/tls_test.sh":  "x....",
		"deep":                 "..x..",
		"tls":                  "x.x..",
		"tls_*":                "xxx..",
		"ca":                   ".x...",
		"web:a.ts › logs in":   "...x.",
		"specs/a.ts:7,tls_ca":  ".x.x.",
		"../web/specs/":        "...x.",
		"unlisted:b.ts › pays": "....x",
		"nothing":              ".....",
		"tls,tls_cb":           `no test is named "tls_cb"; did you mean "tls_ca"?`,

		filepath.Join(root, "scripts", "deep"): "..x..",
	} {
		req := Request{Config: &config.Config{Root: root}, Host: &Host{Cwd: filepath.Join(root, "web")}}.quiet()
		req.Options.Args = strings.FieldsFunc(args, func(r rune) bool { return r == ',' })
		chosen, err := req.ChooseByName(tests, "scripts")
		got := ""
		for _, taken := range chosen {
			got += map[bool]string{true: "x", false: "."}[taken]
		}
		if fault.KindOf(err) == fault.KindUsage {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q chooses %s, want %s", args, got, want)
		}
	}
}
