//go:build integration

package cluster

import (
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/plextest/plextest/internal/docker"
)

// A busybox container has kind's labels, in the place of a node.
func TestCountersThatAnyUserWritesOnANodeAreCopiedOut(t *testing.T) {
	engine, err := docker.Require(t.Context(), os.Environ())
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	h := Host{Engine: engine, Env: append(os.Environ(), engine.Env()...)}
	name := "counters-" + strings.ToLower(rand.Text()[:8])
	sh := func(script string) {
		t.Helper()
		command := exec.Command("sh", "-ec", script, name, clusterLabel, CountersDir)
		command.Dir = t.TempDir()
		command.Env = h.Env
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	sh(`mkdir bin; cp "$(command -v busybox)" bin
		for tool in sh sleep mkdir chmod rm; do ln -s busybox bin/$tool; done
		tar -c bin | docker import --change "LABEL plextest.test=$0" - "$0"`)
	defer sh(`docker rm -f "$0" || true; docker rmi "$0"`)
	sh(`docker run -d --pull never --network none --name "$0" --label "$1=$0" "$0" /bin/sleep 600
		docker exec "$0" sh -c "mkdir -p $2; : >$2/covmeta.earlier"`)

	if err := h.ClearCounters(t.Context(), name); err != nil {
		t.Fatal(err)
	}
	sh(`docker exec --user 65534 "$0" sh -c "cd $2; mkdir api; echo a >covmeta.1; echo b >api/covmeta.2; : >other"`)
	dirs := map[string]string{}
	err = h.CopyCounters(t.Context(), name, func(who string) (string, error) {
		dirs[who] = t.TempDir()
		return dirs[who], nil
	})
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for who, dir := range dirs {
		files, _ := filepath.Glob(filepath.Join(dir, "*"))
		for _, file := range files {
			content, _ := os.ReadFile(file)
			got[who] += filepath.Base(file) + " " + string(content)
		}
	}
	want := map[string]string{
		"a Pod that writes to /var/plextest/cover":     "covmeta.1 a\n",
		"a Pod that writes to /var/plextest/cover/api": "covmeta.2 b\n",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
