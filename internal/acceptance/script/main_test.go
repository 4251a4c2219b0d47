//go:build integration

// Package script tests the script tier.
package script

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.RaceBuild) }
