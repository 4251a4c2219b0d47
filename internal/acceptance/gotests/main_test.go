//go:build integration

// Package gotests tests how Go tests are found, run, stopped, judged and reported.
package gotests

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
