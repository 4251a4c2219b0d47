//go:build integration

// Package e2e tests the E2E tier and the HTML report with the real Chainsaw and Playwright.
package e2e

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
