package services

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
)

// noSlot is the slot of a command that runs once for the whole tier.
const noSlot = -1

// variables returns what the services add to the environment in a slot. A variable
// that cannot be expanded is left out, and gives the error.
func (s *Stack) variables(slot int) (env environ.Env, err error) {
	for _, name := range slices.Sorted(maps.Keys(s.settings.LateEnv)) {
		template := s.settings.LateEnv[name]
		if slot == noSlot && config.UsesSlot(template) {
			continue
		}
		value, expandErr := config.Expand(template, s.resolver(slot))
		if expandErr != nil {
			err = cmp.Or(err, s.host.Config.Invalid(s.key("env", name), "%v", expandErr))
			continue
		}
		env = append(env, name+"="+value)
	}
	env = env.With(s.exported()...)
	if slot != noSlot {
		env = env.With("PLEXTEST_SLOT=" + strconv.Itoa(slot))
	}
	return env, err
}

// Env returns what the services add to the environment, as far as that is known yet.
func (s *Stack) Env() environ.Env {
	env, _ := s.variables(noSlot)
	return env
}

// exported returns the variables that the set-up commands have exported so far.
func (s *Stack) exported() environ.Env {
	if s.setup == nil {
		return nil
	}
	return s.setup.exported
}

// commandEnv returns the environment of a command, without the variables that the services add.
func (s *Stack) commandEnv() environ.Env {
	if s.setup == nil {
		return s.host.Env
	}
	return s.setup.env
}

func (s *Stack) resolver(slot int) config.Resolver {
	return func(ref config.Reference) (string, error) {
		switch ref.Kind {
		case config.ToSlot:
			return strconv.Itoa(slot), nil
		case config.ToCompose:
			if s.compose == nil {
				return "", fmt.Errorf("%s: compose has not been started", ref)
			}
			return s.compose.address(ref)
		case config.ToService:
			return s.programs.address(ref)
		}
		// Tests commonly skip on an empty address, so a variable that is not set is refused.
		value, ok := ref.ValueIn(s.commandEnv().With(s.exported()...).Lookup)
		if !ok {
			return "", fmt.Errorf("%s: %s is not set; export it, or have a set-up command hand it on", ref, ref.Name)
		}
		return value, nil
	}
}

// command prepares a line of the config to run in a slot, or in noSlot.
func (s *Stack) command(key, line string, slot int) (Command, error) {
	line, err := config.ExpandCommand(line, s.resolver(slot))
	if err != nil {
		return Command{}, s.host.Config.Invalid(key, "%v", err)
	}
	// A variable that cannot be expanded yet may be waiting for this very command.
	variables, _ := s.variables(slot)
	counters, err := s.host.Meter.Env(key)
	if err != nil {
		return Command{}, err
	}
	variables = variables.With(counters...)
	return Command{Key: key, Line: line, Env: s.commandEnv().With(variables...), Timeout: s.settings.SetupTimeout}, nil
}

// warnOfEmptyValues warns where the tier's env uses a variable that is empty.
func (s *Stack) warnOfEmptyValues() {
	for _, warning := range s.settings.EmptyEnv {
		s.host.Emit.Warn("%s", warning)
	}
	for _, name := range slices.Sorted(maps.Keys(s.settings.LateEnv)) {
		for _, ref := range config.ReferencesIn(s.settings.LateEnv[name]) {
			if value, err := s.resolver(0)(ref); err == nil && value == "" && ref.Default == nil {
				s.host.Emit.Warn("%s", config.EmptyWarning(s.key("env", name), ref))
			}
		}
	}
}

// key returns the config key of one of the tier's settings.
func (s *Stack) key(setting string, item any) string {
	return fmt.Sprint(s.settings.Tier, ".", setting, ".", item)
}
