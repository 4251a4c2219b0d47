package result

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// ReadFile reads a result that --json wrote.
func ReadFile(path string) (*Run, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	run, err := read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return run, nil
}

func read(r io.Reader) (*Run, error) {
	const cure = "pass a whole file as plextest --json wrote it"
	// A shell's redirection on Windows adds a BOM, or turns the file into UTF-16.
	decoder := json.NewDecoder(transform.NewReader(bufio.NewReader(r), unicode.BOMOverride(encoding.Nop.NewDecoder())))
	var run Run
	err := decoder.Decode(&run)
	switch {
	case run.Version > FormatVersion:
		return nil, fmt.Errorf("format version %d is newer than this plextest's %d; upgrade plextest", run.Version, FormatVersion)
	case err != nil:
		return nil, fmt.Errorf("not a plextest result (%w); %s", err, cure)
	case run.Version < 1 || len(run.Tiers) == 0 || !wellFormed(&run):
		return nil, errors.New("not a plextest result; " + cure)
	case decoder.More():
		return nil, errors.New("holds more than one result; pass each as a file of its own")
	}
	return &run, nil
}

func wellFormed(run *Run) bool {
	for _, tier := range run.Tiers {
		if tier == nil || slices.ContainsFunc(tier.Suites, func(s *Suite) bool { return s == nil || slices.Contains(s.Tests, nil) }) {
			return false
		}
		if shard := tier.Shard; shard != nil && (shard.Index < 1 || shard.Index > shard.Count) {
			return false
		}
	}
	return true
}
