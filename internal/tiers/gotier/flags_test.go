package gotier

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/tiers"
)

func TestFlagsGainWhatPlextestsOwnImply(t *testing.T) {
	for _, c := range []struct {
		typed      string
		config     config.Config
		spec       Spec
		flag, want string
	}{
		{typed: "-tags=a", spec: Spec{Tags: []string{"b"}}, flag: "tags", want: "a,b"},
		{flag: "timeout", want: "10m0s"},
		{typed: "-timeout=1s", flag: "timeout", want: "1s"},
		{spec: Spec{Settings: config.GoTier{Timeout: time.Hour}}, flag: "timeout"},
		{typed: "-cpuprofile=p", flag: "outputdir", want: "/work"},
		{config: config.Config{FailFast: true}, flag: "failfast", want: "true"},
		{config: config.Config{FailFast: true, Retries: 1}, flag: "failfast"},
	} {
		req := tiers.Request{Config: &c.config, Host: &tiers.Host{Cwd: "/work"}}
		req.Options.GoFlags = strings.Fields(c.typed)
		given, err := readFlags(req, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := adjustFlags(req, given, c.spec).Get(c.flag); got != c.want {
			t.Errorf("%q: -%s is %q, want %q", c.typed, c.flag, got, c.want)
		}
	}
}

func TestAnInterruptWhileAskingGoIsAnError(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	req := tiers.Request{Host: &tiers.Host{}}.For(&config.Config{})
	if _, err := readToolchain(ctx, req.Workspace); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
