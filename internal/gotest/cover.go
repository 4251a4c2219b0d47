package gotest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/result"
)

// CoverProfile merges the profiles of every process, with each block once.
type CoverProfile struct {
	mu sync.Mutex
	// counts is by "file:from,to statements".
	counts map[string]int64
}

// addFile takes a missing profile for an empty one: a crash leaves none.
func (c *CoverProfile) addFile(path string) error {
	data, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	c.add(string(data))
	return err
}

func (c *CoverProfile) add(profile string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.counts == nil {
		c.counts = map[string]int64{}
	}
	for line := range strings.Lines(profile) {
		block, count, ok := cutLastNumber(line)
		if _, known := c.counts[block]; !known {
			block = strings.Clone(block)
		}
		if ok && strings.HasSuffix(line, "\n") {
			c.counts[block] += count
		}
	}
}

func cutLastNumber(line string) (before string, number int64, ok bool) {
	space := strings.LastIndexByte(line, ' ')
	number, err := strconv.ParseInt(strings.TrimSpace(line[space+1:]), 10, 64)
	return line[:max(0, space)], number, err == nil && space > 0
}

// write returns the share of statements that ran, in percent.
func (c *CoverProfile) write(w io.Writer, mode string) (float64, error) {
	var statements, covered int64
	_, err := fmt.Fprintf(w, "mode: %s\n", mode)
	for _, block := range slices.Sorted(maps.Keys(c.counts)) {
		count := c.counts[block]
		if mode == "set" {
			count = min(count, 1)
		}
		_, size, _ := cutLastNumber(block)
		statements, covered = statements+size, covered+size*min(count, 1)
		if err == nil {
			_, err = fmt.Fprintf(w, "%s %d\n", block, count)
		}
	}
	return 100 * float64(covered) / float64(max(1, statements)), err
}

// CoverProfilePath returns where -coverprofile goes, or nothing without that flag.
func CoverProfilePath(flags *goflags.Flags, cwd string) string {
	file := flags.Get("coverprofile")
	if file == "" || filepath.IsAbs(file) {
		return file
	}
	return filepath.Join(cmp.Or(flags.Get("outputdir"), cwd), file)
}

func (e *Run) writeCoverProfile() error {
	file := CoverProfilePath(e.Flags, e.Cwd)
	if file == "" {
		return nil
	}
	mode := "set"
	if e.Flags.On("race") {
		mode = "atomic"
	}
	var percent float64
	if err := atomicfile.Write(file, func(w io.Writer) (err error) {
		percent, err = e.coverage.write(w, cmp.Or(e.Flags.Get("covermode"), mode))
		return err
	}); err != nil {
		return fault.Environment("cannot write the coverage profile: %w", err)
	}
	e.Emit.Note("coverage: %.1f%% of statements, in %s", percent, e.Flags.Get("coverprofile"))
	e.Emit(result.Event{Kind: result.Covered, Text: file})
	return nil
}

// testless reports a package without test files, whose statements still count.
func (e *Run) testless(p *packageRun) *result.Suite {
	if p.profile == "" {
		return &result.Suite{}
	}
	e.coverage.add(p.profile)
	return &result.Suite{Coverage: "0.0% of statements"}
}

// blocksOf returns the lines of a profile that are about one package.
func blocksOf(profile []byte, importPath string) string {
	var blocks strings.Builder
	for line := range bytes.Lines(profile) {
		if colon := bytes.LastIndexByte(line, ':'); colon > 0 && path.Dir(string(line[:colon])) == importPath {
			blocks.Write(line)
		}
	}
	return blocks.String()
}

func hasBlocks(profile string) bool {
	data, _ := os.ReadFile(profile)
	return bytes.Count(data, []byte("\n")) > 1
}

// coverMetaFiles is how go test tells a binary of every package under -coverpkg.
type coverMetaFiles struct{ ImportPaths, MetaFileFragments []string }

const coverMetaFilesName = "metafiles.txt"

func (list *coverMetaFiles) read(dir string) error {
	data, err := os.ReadFile(filepath.Join(dir, coverMetaFilesName))
	return errors.Join(err, json.Unmarshal(data, list))
}

func (b *built) listCovered(counters string) error {
	if len(b.Covered) == 0 {
		return nil
	}
	list := coverMetaFiles{ImportPaths: b.Covered}
	for i := range b.Covered {
		list.MetaFileFragments = append(list.MetaFileFragments, filepath.Join(b.dir, fragmentName(i)))
	}
	data, err := json.Marshal(list)
	return errors.Join(err, os.WriteFile(filepath.Join(counters, coverMetaFilesName), data, 0o666))
}
