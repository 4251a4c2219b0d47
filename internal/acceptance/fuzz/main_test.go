//go:build integration && unix

// Package fuzz tests the fuzz tier.
package fuzz

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
