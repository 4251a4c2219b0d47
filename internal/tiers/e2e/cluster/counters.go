package cluster

import (
	"archive/tar"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"strings"

	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/atomicfile"
)

// CountersDir is where Pods leave their coverage counters on a node, through a hostPath volume.
// Copying it out needs no mount, so it also works on a kept cluster and on a remote engine.
const CountersDir = "/var/plextest/cover"

// ClearCounters makes CountersDir on each node, empty and open to every user.
func (h Host) ClearCounters(ctx context.Context, cluster string) error {
	const script = `mkdir -p "$0" && chmod 777 "$0" && rm -f "$0"/cov* "$0"/*/cov*`
	return h.eachWorker(ctx, cluster, func(n node) error {
		_, err := h.inNode(ctx, n, "sh", "-c", script, CountersDir)
		return err
	})
}

// CopyCounters copies each node's CountersDir, and each directory in it, to one that newDir makes.
func (h Host) CopyCounters(ctx context.Context, cluster string, newDir func(who string) (string, error)) error {
	ctx, cancel := context.WithTimeout(ctx, 2*engineTimeout)
	defer cancel()
	return h.eachWorker(ctx, cluster, func(n node) error {
		copied, err := h.Engine.Client.CopyFromContainer(ctx, n.id, client.CopyFromContainerOptions{SourcePath: CountersDir})
		if err != nil {
			return err
		}
		defer copied.Content.Close()
		return unpackCounters(tar.NewReader(copied.Content), newDir)
	})
}

func (h Host) eachWorker(ctx context.Context, cluster string, do func(node) error) error {
	nodes, err := h.nodesOf(ctx, cluster)
	for _, n := range nodes {
		if err == nil && n.runsKubernetes() {
			err = do(n)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot reach the coverage counters in %s on the nodes: %w", CountersDir, err)
	}
	return nil
}

// unpackCounters uses only the base of each name, so that a Pod cannot choose where a file goes.
func unpackCounters(archive *tar.Reader, newDir func(who string) (string, error)) error {
	dirs := map[string]string{}
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		from, name := path.Split(header.Name)
		if header.Typeflag != tar.TypeReg || !strings.HasPrefix(name, "cov") || name != filepath.Base(name) {
			continue
		}
		if dirs[from] == "" {
			dirs[from], err = newDir("a Pod that writes to " + path.Join(path.Dir(CountersDir), from))
			if err != nil {
				return err
			}
		}
		err = atomicfile.Write(filepath.Join(dirs[from], name), func(w io.Writer) error {
			_, err := io.Copy(w, archive)
			return err
		})
		if err != nil {
			return err
		}
	}
}
