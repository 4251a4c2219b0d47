//go:build integration

// Package docker tests what can differ between container engines. .ci/engines runs it on each of
// them.
package docker

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
