package fuzz

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/debuglog"
)

// corpus is where one target's inputs are.
type corpus struct {
	target string
	// generated is the package's -test.fuzzcachedir, outside the checkout.
	generated string
	// packageDir has the failing inputs in its testdata.
	packageDir string
}

func (c corpus) savedDir() string { return filepath.Join(c.packageDir, "testdata", "fuzz", c.target) }

// saved returns the names of the inputs that go test runs as plain tests.
func (c corpus) saved() (names []string) {
	entries, err := os.ReadDir(c.savedDir())
	if !errors.Is(err, fs.ErrNotExist) {
		debuglog.Dropped(err, "listing a fuzz target's saved inputs")
	}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// discard removes a saved input, and the directories that held nothing else.
func (c corpus) discard(input string) {
	path := filepath.Join(c.savedDir(), input)
	for path != c.packageDir && os.Remove(path) == nil {
		path = filepath.Dir(path)
	}
}

// stamp says when a target was last fuzzed. It lies beside the generated inputs, so that a CI cache carries both.
type stamp struct {
	Version int       `json:"version"`
	Fuzzed  time.Time `json:"fuzzed"`
}

const stampVersion = 1

func (c corpus) stampFile() string { return filepath.Join(c.generated, c.target+".plextest.json") }

// lastFuzzed is zero if there is no stamp that this release can read.
func (c corpus) lastFuzzed() time.Time {
	var s stamp
	data, err := os.ReadFile(c.stampFile())
	if err != nil || json.Unmarshal(data, &s) != nil || s.Version != stampVersion {
		return time.Time{}
	}
	return s.Fuzzed
}

func (c corpus) markFuzzed(when time.Time) error {
	data, err := json.Marshal(stamp{Version: stampVersion, Fuzzed: when})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(c.stampFile(), data)
}
