// Package cluster gives the E2E tier its Kubernetes cluster: a kind cluster that
// it creates and deletes, or one that the user provides.
package cluster

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/plextest/plextest/internal/cache"
)

// names generates a project's cluster names: plextest-DIRECTORY-PROJECT-OWNER-SLOT. kind
// puts no label of ours on a node, so the name has to say whose it is.
type names struct {
	// project starts the name of every cluster of the repository.
	project string
	// owner identifies the host and cache that hold the clusters' locks.
	owner string
}

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

// A node's host name has 63 bytes, of which kind's longest suffix takes 23.
const longestDirName = 12

func namesOf(store *cache.Cache, root string) names {
	if resolved, err := filepath.EvalSymlinks(root); err == nil {
		root = resolved
	}
	dirName := notInName.ReplaceAllString(strings.ToLower(filepath.Base(root)), "")
	dirName = dirName[:min(len(dirName), longestDirName)]
	if dirName != "" {
		dirName += "-"
	}
	host, _ := os.Hostname()
	return names{
		project: "plextest-" + dirName + cache.ProjectID(root)[:10] + "-",
		owner:   fmt.Sprintf("%x", sha256.Sum256([]byte(host+"\x00"+store.Dir)))[:4],
	}
}

// slots is how many runs of one project can have a cluster at once.
const slots = 99

func (n names) slot(number int) string { return fmt.Sprintf("%s%s-%d", n.project, n.owner, number) }

var ownerAndSlot = regexp.MustCompile(`^([0-9a-f]{4})-[1-9][0-9]?$`)

// whose reports whether a cluster is this project's, and whether its lock is here.
func (n names) whose(cluster string) (ours, lockedHere bool) {
	rest, found := strings.CutPrefix(cluster, n.project)
	match := ownerAndSlot.FindStringSubmatch(rest)
	ours = found && match != nil
	return ours, ours && match[1] == n.owner
}
