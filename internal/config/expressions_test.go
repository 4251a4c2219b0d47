package config

import (
	"slices"
	"strings"
	"testing"
)

func TestFlagsAndBuildEnvAreExpanded(t *testing.T) {
	t.Setenv("RELEASE", "3.5 beta")
	t.Setenv("NOTHING", "")
	c := mustLoadText(t, `
unit:
  flags: ['-release=${{ env.RELEASE }}', '${{ env.NOTHING }}', '', '-text=$${{ x }}']
  build_env: {CGO_CFLAGS: '-D${{ env.RELEASE }}'}
e2e: {chainsaw: {flags: ['${{ env.RELEASE }}']}}
integration: {flags: ['-count=${{ env.NO_SUCH_VARIABLE }}']}`)
	if want := []string{"-release=3.5 beta", "", "-text=${{ x }}"}; !slices.Equal(c.Unit.Flags, want) {
		t.Errorf("flags %q, want %q", c.Unit.Flags, want)
	}
	if c.Unit.BuildEnv["CGO_CFLAGS"] != "-D3.5 beta" || c.E2E.Chainsaw.Flags[0] != "3.5 beta" || len(c.Warnings) > 0 {
		t.Errorf("got %v, %q, warnings %q", c.Unit.BuildEnv, c.E2E.Chainsaw.Flags, c.Warnings)
	}
	if err := c.Unexpanded("unit"); err != nil {
		t.Error(err)
	}
	wantUsageFault(t, c.Unexpanded("integration"), ":6: integration.flags.0: NO_SUCH_VARIABLE is not set")
}

func TestADefaultReplacesAnUnsetOrEmptyVariable(t *testing.T) {
	t.Setenv("GIVEN", "given")
	t.Setenv("EMPTY", "")
	c := mustLoadText(t, `
unit:
  env:
    A: ${{ env.GIVEN || 'a' }} ${{env.EMPTY||'it''s'}} ${{ env.NO_SUCH_VARIABLE || 'c || d' }}
  flags: ["${{ env.NO_SUCH_VARIABLE || '' }}", "${{ env.NO_SUCH_VARIABLE || '-v' }}"]`)
	if c.Unit.Env["A"] != "given it's c || d" || !slices.Equal(c.Unit.Flags, []string{"-v"}) {
		t.Errorf("env %q, flags %q", c.Unit.Env, c.Unit.Flags)
	}
	if err := c.Unexpanded("unit"); err != nil {
		t.Error(err)
	}
}

func TestFlagsRefuseWhatTheyCannotExpand(t *testing.T) {
	_, err := loadText(t, "unit: {flags: ['-db=${{ compose.db.5432 }}']}")
	wantUsageFault(t, err, "pass it to them in unit.env")
	_, err = loadText(t, "unit: {flags: ['${{ secrets.X }}']}")
	wantUsageFault(t, err, "unit.flags.0: cannot expand")
}

func TestAnExpressionThatStaysTextIsWarnedOf(t *testing.T) {
	c := mustLoadText(t, "junit: '${{ env.A }}.xml'\nimages:\n- name: a\n  args: {V: '${{ env.V }}'}")
	const warning = ": ${{ ... }} is not expanded here"
	if len(c.Warnings) != 2 || !strings.HasPrefix(c.Warnings[0], "plextest.yaml:4: images"+warning) ||
		!strings.HasPrefix(c.Warnings[1], "plextest.yaml:1: junit"+warning) {
		t.Errorf("got %q", c.Warnings)
	}
}

func TestAVariableInACommandIsWarnedOf(t *testing.T) {
	c := mustLoadText(t, `unit:
  services:
    db: {run: "serve '${{ env.MODE }}' ${{ services.db.port }}"}
  before_each: ['reset ${{ slot }}']
  teardown: ["echo '${{ env.A || 'b' }}'"]`)
	want := []string{":3: unit.services.db.run: a command expands only", ":5: unit.teardown.0: a command expands only"}
	if len(c.Warnings) != 2 || !strings.Contains(c.Warnings[0], want[0]) || !strings.Contains(c.Warnings[1], want[1]) {
		t.Errorf("got %q", c.Warnings)
	}
}

func TestOnlyAGoVariableThatMissesTheBuildIsWarnedOf(t *testing.T) {
	c := mustLoadText(t, "unit:\n  env: {GOARCH: 386, GODEBUG: x=1, GOOS: linux, GOOD: a}\n  build_env: {GOOS: linux}")
	got := c.MisplacedGoVariables("unit")
	if len(got) != 1 || !strings.Contains(got[0], ":2: GOARCH in unit.env") ||
		!strings.HasSuffix(got[0], "unit.build_env") {
		t.Errorf("got %q", got)
	}
}
