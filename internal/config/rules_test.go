// plextest:ignore-file white-box only an external test can import the rules, which import config

package config_test

import _ "github.com/plextest/plextest/internal/check" // Registers the rules.
