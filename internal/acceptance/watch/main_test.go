//go:build integration && unix

// Package watch tests --watch.
package watch

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.RaceBuild) }
