package coverage

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/cover"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/result"
)

const (
	modePrefix  = "mode: "
	maxFileSize = 256 << 20
	// maxCount keeps sums from overflowing, also where an int has 32 bits.
	maxCount = math.MaxInt / 2
)

// Profile is a coverage profile with each block once. The zero value is empty.
type Profile struct {
	mode   string
	counts map[block]int
}

// block is a range of statements. Its Count is always zero.
type block struct {
	file string
	cover.ProfileBlock
}

// IsProfile tells by its first bytes whether a regular file is a coverage profile.
func IsProfile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	opening, err := readUpTo(path, len(modePrefix))
	debuglog.Dropped(err, "reading the start of a coverage profile")
	return opening == modePrefix
}

func readUpTo(path string, limit int) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	var text strings.Builder
	_, err = io.Copy(&text, io.LimitReader(file, int64(limit)))
	return text.String(), err
}

// AddFile adds the profile in a file.
func (p *Profile) AddFile(path string) error {
	text, err := readUpTo(path, maxFileSize+1)
	if err != nil {
		return err
	}
	if len(text) > maxFileSize {
		return fmt.Errorf("a coverage profile may have %d MiB; narrow -coverpkg", maxFileSize>>20)
	}
	return p.Add(text)
}

// Add adds the counts of a profile as go test writes it, or of several that were concatenated.
func (p *Profile) Add(text string) error {
	mode, blocks, err := cutModes(text, p.mode)
	if err != nil {
		return err
	}
	files, err := cover.ParseProfilesFromReader(strings.NewReader(modePrefix + mode + "\n" + blocks))
	if err != nil {
		return fmt.Errorf("it is no coverage profile (%.200s); pass a whole file as -coverprofile wrote it",
			err.Error())
	}
	p.mode = mode
	for _, file := range files {
		for _, b := range file.Blocks {
			count := b.Count
			b.Count = 0
			p.count(block{file.FileName, b}, count)
		}
	}
	return nil
}

// cutModes takes the mode lines and the blank lines out of a profile. Each mode has to be want, if that is set.
func cutModes(text, want string) (mode, blocks string, err error) {
	if text == "" {
		return "", "", errors.New("the coverage profile is empty")
	}
	var rest strings.Builder
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\r\n")
		named, isMode := strings.CutPrefix(line, modePrefix)
		switch {
		case isMode && slices.Contains([]string{"set", "count", "atomic"}, named):
			if other := cmp.Or(mode, want, named); other != named {
				const mixed = "its coverage mode is %s, and another's is %s; give every shard the same -covermode and -race"
				return "", "", fmt.Errorf(mixed, named, other)
			}
			mode = named
		case mode == "":
			return "", "", errors.New("it does not start with a coverage mode; pass a whole file as -coverprofile wrote it")
		case line != "":
			rest.WriteString(line + "\n")
		}
	}
	return mode, rest.String(), nil
}

func (p *Profile) count(b block, count int) {
	if p.counts == nil {
		p.counts = map[block]int{}
	}
	// A sum that overflowed in the parser is negative.
	if count < 0 {
		count = maxCount
	}
	p.counts[b] = min(p.counts[b]+min(count, maxCount), maxCount)
}

// merge adds another profile. Counts of different modes cannot be compared, so only "set" is left of them.
func (p *Profile) merge(other *Profile) {
	if p.mode != "" && other.mode != "" && p.mode != other.mode {
		p.mode = "set"
	}
	p.mode = cmp.Or(p.mode, other.mode)
	for b, count := range other.counts {
		p.count(b, count)
	}
}

// OfPackage returns the part of the profile that is about one package.
func (p *Profile) OfPackage(importPath string) *Profile {
	part := &Profile{mode: p.mode}
	for b, count := range p.counts {
		if path.Dir(b.file) == importPath {
			part.count(b, count)
		}
	}
	return part
}

// Empty reports whether the profile has no block.
func (p *Profile) Empty() bool { return len(p.counts) == 0 }

// Coverage returns the totals, or nil if no profile was added.
func (p *Profile) Coverage() *result.Coverage {
	if p.mode == "" {
		return nil
	}
	var total result.Coverage
	for b, count := range p.counts {
		total.Statements += int64(b.NumStmt)
		if count > 0 {
			total.Covered += int64(b.NumStmt)
		}
	}
	return &total
}

// String returns the profile in go test's format.
func (p *Profile) String() string {
	var out strings.Builder
	out.WriteString(modePrefix + p.mode + "\n")
	for _, b := range slices.SortedFunc(maps.Keys(p.counts), inSourceOrder) {
		count := p.counts[b]
		if p.mode == "set" {
			count = min(count, 1)
		}
		fmt.Fprintf(&out, "%s:%d.%d,%d.%d %d %d\n", b.file, b.StartLine, b.StartCol, b.EndLine, b.EndCol, b.NumStmt, count)
	}
	return out.String()
}

func inSourceOrder(a, b block) int {
	return cmp.Or(
		cmp.Compare(a.file, b.file),
		cmp.Compare(a.StartLine, b.StartLine),
		cmp.Compare(a.StartCol, b.StartCol),
		cmp.Compare(a.EndLine, b.EndLine),
		cmp.Compare(a.EndCol, b.EndCol),
		cmp.Compare(a.NumStmt, b.NumStmt),
	)
}

// WriteFile replaces a file with the profile, atomically.
func (p *Profile) WriteFile(path string) error {
	return atomicfile.WriteBytes(path, []byte(p.String()))
}
