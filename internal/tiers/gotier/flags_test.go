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
		{spec: Spec{GoTier: config.GoTier{Timeout: time.Hour}}, flag: "timeout"},
		{typed: "-cpuprofile=p", flag: "outputdir", want: "/work"},
		{config: config.Config{FailFast: true}, flag: "failfast", want: "true"},
		{config: config.Config{FailFast: true, Retries: 1}, flag: "failfast"},
	} {
		s := &tiers.Session{Config: &c.config, Cwd: "/work", Options: tiers.Options{GoFlags: strings.Fields(c.typed)}}
		given, err := readFlags(s, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := adjustFlags(s, given, c.spec).Get(c.flag); got != c.want {
			t.Errorf("%q: -%s is %q, want %q", c.typed, c.flag, got, c.want)
		}
	}
}

func TestAnInterruptWhileAskingGoIsAnError(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if _, err := readToolchain(ctx, &tiers.Session{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
