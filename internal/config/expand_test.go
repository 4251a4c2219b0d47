package config

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"
)

func spellOut(ref Reference) (string, error) {
	value, _ := ref.ValueIn(func(string) (string, bool) { return "", true })
	return fmt.Sprintf("<%s %d %s>", ref.Name, ref.Port, ref.Part) + value, nil
}

func TestExpandReplacesOnlyPlaceholders(t *testing.T) {
	pieces := [][2]string{
		{"$HOME/", "$HOME/"}, {"${A}", "${A}"}, {"}}", "}}"}, {"$${{ x", "${{ x"}, {"${{env.A}}", "<A 0 >"},
		{"${{ compose.my.db-1.5432 }}", "<my.db-1 5432 >"}, {"${{ compose.db.80.port }}", "<db 80 port>"},
		{"${{ services.my-db.host }}", "<my-db 0 host>"}, {"${{slot}}", "< 0 >"},
		{"${{ env.A || 'it''s }}' }}", "<A 0 >it's }}"},
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		var text, want string
		for range random.IntN(5) {
			piece := pieces[random.IntN(len(pieces))]
			text += piece[0]
			want += piece[1]
		}
		if got, err := Expand(text, spellOut); got != want || err != nil {
			t.Fatalf("%q gives %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestAWrongPlaceholderIsRefusedAtItsLine(t *testing.T) {
	for value, want := range map[string]string{
		"${{ envv.A }}": "cannot expand", "${{ env.A": "cannot expand", "${{ compose.db.70000 }}": "cannot expand",
		"${{ compose.db.5432 }}": "${{ compose.db.5432 }} needs services",
		"${{ services.db }}":     "${{ services.db }}: unit.services has no db",
	} {
		_, err := loadText(t, "unit:\n  env: {A: '"+value+"'}")
		wantUsageFault(t, err, "plextest.yaml:2: unit.env.A: "+want)
	}
}

func TestAVariableWaitsForTheSetupThatMayChangeIt(t *testing.T) {
	t.Setenv("OUTER", "x")
	c := mustLoadText(t, "unit: {env: &env {A: '${{ env.OUTER }}'}}\nscript: {env: *env, setup: [make]}")
	wantLate := map[string]string{"A": "${{ env.OUTER }}"}
	if c.Unit.Env["A"] != "x" || c.Unit.Used() || len(c.Script.Env) > 0 || !maps.Equal(c.Script.LateEnv, wantLate) {
		t.Errorf("%+v\n%+v", c.Unit, c.Script)
	}
}

func FuzzExpand(f *testing.F) {
	f.Add("a${{ env.B }}$${{ ${{ compose.db.1 }}")
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := Expand(text, spellOut); !strings.Contains(text, "${{") && (got != text || err != nil) {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	})
}

func TestAMistakeInAServiceOrItsCommandsIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"services: {db: {ready: x}}":                                "unit.services.db: has no run",
		"services: {'d b': {run: x}}":                               "only letters",
		"services: {web: {run: 'x ${{ services.wep }}'}}":           `did you mean "web"?`,
		"services: {web: {run: x, ready: 'x ${{ compose.db.1 }}'}}": "unit.services.web.ready: ${{ compose.db.1 }} needs",
		"setup: ['createdb t${{ slot }}']":                          "only in before_each and the tests",
		"before_each: ['']":                                         "unit.before_each.0: is empty",
		"setup_inputs: ['a[']":                                      "not a path or a glob",
	} {
		_, err := loadText(t, "unit: {"+text+"}")
		wantUsageFault(t, err, want)
	}
}
