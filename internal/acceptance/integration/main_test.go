//go:build integration

// Package integration tests the integration tier where the kind of engine makes no difference, such
// as how one is found.
package integration

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
