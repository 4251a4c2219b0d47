//go:build integration && unix

// Package coverage tests --cover.
package coverage

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
