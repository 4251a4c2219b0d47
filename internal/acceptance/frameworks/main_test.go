//go:build integration

// Package frameworks tests Ginkgo and testify suites.
package frameworks

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.RaceBuild) }
