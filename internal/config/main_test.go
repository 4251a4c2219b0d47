// plextest:ignore-file white-box only an external test can import the rules, which import config

package config_test

import (
	"flag"
	"testing"

	"github.com/plextest/plextest/internal/check" //nolint:depguard // The schema includes the rules' keys.
	"github.com/plextest/plextest/internal/config"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // The command line can override it.
	config.RealRules = check.Definitions()
	m.Run()
}
