//go:build integration

// Package shop uses a testcontainers-go that cannot be given a session.
package shop

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/testcontainers/testcontainers-go"
)

var prefix = os.Getenv("PREFIX")

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestLeaks(t *testing.T) {
	key, value, _ := strings.Cut(os.Getenv("LABEL"), "=")
	_, err := testcontainers.GenericContainer(t.Context(), testcontainers.GenericContainerRequest{
		ContainerRequest: testcontainers.ContainerRequest{
			Name: prefix + "leak", Labels: map[string]string{key: value}, Cmd: []string{"/none"},
			FromDockerfile: testcontainers.FromDockerfile{Context: "app", Repo: prefix + "built", Tag: "latest"},
		},
	})
	must(t, err)
	marks := os.Getenv("MARKS")
	_, err = os.Stat(filepath.Join(marks, "hold"))
	must(t, os.WriteFile(filepath.Join(marks, "started"), nil, 0o666))
	if err == nil {
		time.Sleep(time.Hour)
	}
}

func TestMeetsNoLeak(t *testing.T) {
	engine, err := testcontainers.NewDockerClientWithOpts(t.Context())
	must(t, err)
	found, err := engine.ContainerList(t.Context(),
		container.ListOptions{All: true, Filters: filters.NewArgs(filters.Arg("name", prefix+"leak"))})
	must(t, err)
	if len(found) > 0 {
		t.Error("the leak is still there")
	}
}
