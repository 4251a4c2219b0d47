//go:build integration

// Package compose tests services with the real Docker Compose. .ci/engines runs it on each engine.
package compose

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
