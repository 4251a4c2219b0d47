package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
)

func TestExitCodeOfRun(t *testing.T) {
	type tiers = []*result.Tier
	over := &result.Tier{Status: result.StatusPass, TestTime: 2, Budget: result.Budget{Suite: 1}}
	enforced := result.Policy{EnforceBudgets: true}
	for _, c := range []struct {
		run  result.Run
		want exitCode
	}{
		{result.Run{Tiers: tiers{over, {Status: result.StatusAbsent}}}, 0},
		{result.Run{Tiers: tiers{{Status: result.StatusUnaffected}}}, 0},
		{result.Run{Tiers: tiers{over, {Status: result.StatusNotRun}}, Policy: enforced}, 1},
		{result.Run{Tiers: tiers{{Status: result.StatusFail, Fault: "usage"}}}, 2},
		{result.Run{Tiers: tiers{{Status: result.StatusFail}, {Status: result.StatusFail, Fault: "environment"}}}, 3},
		{result.Run{Tiers: tiers{over}, Policy: enforced}, 4},
		{result.Run{Tiers: tiers{{Status: result.StatusNoTests}, {Status: result.StatusAbsent}}}, 5},
		{result.Run{Tiers: tiers{over}, Signal: 15}, 143},
	} {
		if got := exitCodeOfRun(&c.run); got != c.want {
			t.Errorf("exit %d, want %d", got, c.want)
		}
	}
}

func TestExitCodeOfError(t *testing.T) {
	signalled, cancel := context.WithCancelCause(t.Context())
	cancel(Signal(2))
	for _, c := range []struct {
		ctx     context.Context
		err     error
		code    int
		message string
	}{
		{t.Context(), nil, 0, ""},
		{t.Context(), errors.New("broke"), 1, "broke"},
		{t.Context(), fmt.Errorf("config: %w", fault.Usage("wrong")), 2, "config: wrong"},
		{t.Context(), fault.Environment("no engine"), 3, "no engine"},
		{signalled, fault.Environment("no engine"), 130, "ended by signal 2"},
		{signalled, exitOverBudget, 4, ""},
	} {
		if code, message := exitCodeOfError(c.ctx, c.err); code != c.code || message != c.message {
			t.Errorf("%v: exit %d with %q", c.err, code, message)
		}
	}
}

func TestAWrongCommandLineIsExit2WithAHint(t *testing.T) {
	for args, want := range map[string]string{
		"unti": "unit", "unit --retires 2": `"--retries"`, "unit -run X": "go after --", "unit --jobs=-1": "--jobs",
		"all ./pkg": "takes no names", "list units": "not a tier", "report": "at least 1", "cache purge": "unknown command",
		"completion csh": "unknown command",
	} {
		var out strings.Builder
		if code := Run(t.Context(), strings.Fields(args), &out, &out); code != 2 || !strings.Contains(out.String(), want) {
			t.Errorf("%s: exit %d: %s", args, code, out.String())
		}
	}
}

func TestEveryCommandHasExamples(t *testing.T) {
	var check func(*cobra.Command)
	check = func(cmd *cobra.Command) {
		if cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s lacks a summary or an example", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check((&app{}).rootCommand())
}
