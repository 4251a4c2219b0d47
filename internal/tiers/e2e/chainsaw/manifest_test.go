package chainsaw

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

const manifest = `# A comment.
kind: Test
metadata: {name: waits}
spec:
  concurrent: false
  steps:
  - name: deploy
    try:
    - wait: {}
  - catch:
    - events: {}
`

func TestParseTests(t *testing.T) {
	const file = "e2e/a/chainsaw-test.yaml"
	want := []Test{{
		Name: "waits", Dir: "e2e/a", File: file, Line: 2, Exclusive: true, NeedsKubectl: true,
		fileName: "chainsaw-test.yaml", documents: 1,
		steps: []step{{"deploy", file, 7}, {"step 2", file, 10}},
	}}
	for _, text := range []string{manifest, "\ufeff" + strings.ReplaceAll(manifest, "\n", "\r\n"), manifest + "---\n"} {
		if diff := cmp.Diff(want, parseTests(file, []byte(text)), cmp.AllowUnexported(Test{}, step{})); diff != "" {
			t.Errorf("%q:\n%s", text, diff)
		}
	}
}

func TestAnUnreadableFileBecomesATest(t *testing.T) {
	for text, want := range map[string]string{
		"":                            "1 it holds no test",
		manifest + "---\nkind: Pod\n": "13 want kind: Test",
		"kind: Test\nspec: [a]\n":     "2 cannot unmarshal",
		"a: b\nc: d: e\n":             "2 mapping values",
	} {
		line, cause, _ := strings.Cut(want, " ")
		tests := parseTests("a/chainsaw-test.yaml", []byte(text))
		if len(tests) != 1 || fmt.Sprint(tests[0].Line) != line || !strings.Contains(tests[0].Unreadable, cause) {
			t.Errorf("%q gives %+v, want %s", text, tests, want)
		}
	}
}

func TestEveryNameIsListedOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := ""
		want := map[string]int{}
		for _, name := range rapid.SliceOfN(rapid.StringMatching(`[ab]{1,2}`), 1, 6).Draw(t, "names") {
			text += fmt.Sprintf("---\nkind: Test\nmetadata: {name: %s}\n", name)
			want[name] = 1
		}
		got := map[string]int{}
		for _, test := range parseTests("a/t.yaml", []byte(text)) {
			got[test.Name]++
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	})
}

func FuzzParseTests(f *testing.F) {
	f.Add([]byte(manifest))
	f.Add([]byte("&a [*a]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if tests := parseTests("a/t.yaml", data); len(tests) == 0 || tests[0].Name == "" {
			t.Errorf("a test file gives no row: %+v", tests)
		}
	})
}
