package result

import (
	"bytes"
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

// The limits of a result file. Its size alone does not bound the memory that it
// needs, since an item of three bytes can become a whole row.
const (
	maxFileSize  = 256 << 20
	maxListItems = 2_000_000
)

var errTooLarge = fmt.Errorf("too large for a result, which may have %d MiB and %d tests and other list items; "+
	"pass a file that plextest --json wrote, and divide a larger run with --shard", maxFileSize>>20, maxListItems)

// ReadFile reads a result that --json wrote.
func ReadFile(path string) (*Run, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > maxFileSize {
		return nil, fmt.Errorf("%s: %w", path, errTooLarge)
	}
	run, err := read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return run, nil
}

func read(r io.Reader) (*Run, error) {
	const hint = "pass a whole file as plextest --json wrote it"
	// A shell's redirection on Windows adds a BOM, or turns the file into UTF-16.
	decoded := transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder()))
	data, err := io.ReadAll(io.LimitReader(decoded, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	end, items := measure(data)
	if len(data) > maxFileSize || items > maxListItems {
		return nil, errTooLarge
	}
	var run Run
	err = json.Unmarshal(data[:end], &run)
	switch {
	case run.Version > FormatVersion:
		return nil, fmt.Errorf("format version %d is newer than this plextest's %d; upgrade plextest",
			run.Version, FormatVersion)
	case err != nil:
		return nil, fmt.Errorf("not a plextest result (%.200s); %s", err.Error(), hint)
	case run.Version < 1 || len(run.Tiers) == 0 || !wellFormed(&run):
		return nil, errors.New("not a plextest result; " + hint)
	case len(bytes.TrimSpace(data[end:])) > 0:
		return nil, errors.New("holds more than one result; pass each as a file of its own")
	}
	return &run, nil
}

// measure finds where the first JSON value ends and how many items its lists
// have, give or take the empty ones. It gives up past maxListItems.
func measure(data []byte) (end, items int) {
	var open []byte
	for inString := false; end < len(data) && items <= maxListItems && len(open) <= maxListItems; end++ {
		switch c := data[end]; {
		case inString && c == '\\':
			end++
		case c == '"':
			inString = !inString
		case inString:
		case c == '{':
			open = append(open, c)
		case c == '[':
			open = append(open, c)
			items++
		case c == ',' && len(open) > 0 && open[len(open)-1] == '[':
			items++
		case c == '}' || c == ']':
			if len(open) <= 1 {
				return end + 1, items
			}
			open = open[:len(open)-1]
		}
	}
	return len(data), items
}

func wellFormed(run *Run) bool {
	hasNil := func(s *Suite) bool { return s == nil || slices.Contains(s.Tests, nil) }
	for _, tier := range run.Tiers {
		if tier == nil || slices.ContainsFunc(tier.Suites, hasNil) {
			return false
		}
		if shard := tier.Shard; shard != nil && (shard.Index < 1 || shard.Index > shard.Count) {
			return false
		}
	}
	return true
}
