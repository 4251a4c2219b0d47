package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

const stepTests = 20

// testcontainersModule pins testcontainers, on which plextest itself does not depend.
const testcontainersModule = "internal/acceptance/testdata/docker/leave"

const testFileStart = `//go:build integration

package short

import (
	"testing"

	"github.com/testcontainers/testcontainers-go"
)

func askEngine(t *testing.T) {
	provider, err := testcontainers.NewDockerProvider()
	if err != nil {
		t.Fatal(err)
	}
	defer provider.Close()
	if err := provider.Health(t.Context()); err != nil {
		t.Fatal(err)
	}
}
`

// shellLoop is what a Makefile does for the same job. It is given the tests'
// names, and skips every removal that has nothing to remove.
const shellLoop = `set -eu
label=$1
shift
for name; do
	ids=$(docker ps -aq --filter "label=$label")
	[ -z "$ids" ] || docker rm -fv $ids
	ids=$(docker network ls -q --filter "label=$label")
	[ -z "$ids" ] || docker network rm $ids
	ids=$(docker volume ls -q --filter "label=$label")
	[ -z "$ids" ] || docker volume rm $ids
	go test -tags integration -count=1 -v -run "^$name\$" .
done
`

func (w *workspace) stepContest(ctx context.Context) (contest, error) {
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(testcontainersModule, name))
		if err != nil {
			return contest{}, fmt.Errorf("%w; run this from the repository's root", err)
		}
		if err := w.write(name, string(text)); err != nil {
			return contest{}, err
		}
	}
	source := testFileStart
	loop := []string{"sh", "loop.sh", w.label}
	for i := range stepTests {
		name := fmt.Sprintf("TestShort%02d", i+1)
		source += fmt.Sprintf("\nfunc %s(t *testing.T) { askEngine(t) }\n", name)
		loop = append(loop, name)
	}
	if err := errors.Join(w.write("short_test.go", source), w.write("loop.sh", shellLoop)); err != nil {
		return contest{}, err
	}
	// Both sides start from a warm build cache.
	if _, err := w.timed(ctx, "PASS", loop[:4]...); err != nil {
		return contest{}, err
	}
	return contest{
		title: fmt.Sprintf("--step over %d short tests that import testcontainers", stepTests),
		plextest: side{"plextest integration --step, with no cache", func() (time.Duration, error) {
			if _, err := w.timed(ctx, "", w.plextest, "cache", "clear"); err != nil {
				return 0, err
			}
			return w.timed(ctx, fmt.Sprintf("%d passed", stepTests), w.plextest, "integration", "--step")
		}},
		peer: side{"a loop of docker cleanup and go test -run", func() (time.Duration, error) {
			return w.timed(ctx, "--- PASS: "+loop[len(loop)-1], loop...)
		}},
	}, nil
}
