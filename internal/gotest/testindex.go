package gotest

import (
	"bytes"
	"os"
	"regexp"
	"slices"
	"strings"
)

// testIndex is what a package's generated main says will run.
type testIndex struct {
	// tests holds each test, fuzz target and example once, in running order.
	tests []string
	// declared is 2 for a name in both the package and its external test package.
	declared    map[string]int
	hasTestMain bool
}

var (
	indexTable = regexp.MustCompile(`^var (\w+) = \[\]testing\.Internal`)
	indexEntry = regexp.MustCompile(`^\t\{"([^"]+)", _x?test\.`)
)

func parseTestIndex(generated []byte) testIndex {
	index, table := testIndex{declared: map[string]int{}}, ""
	for line := range bytes.Lines(generated) {
		if entry := indexEntry.FindSubmatch(line); entry != nil && table != "benchmarks" {
			name := string(entry[1])
			if index.declared[name]++; index.declared[name] == 1 {
				index.tests = append(index.tests, name)
			}
		} else if start := indexTable.FindSubmatch(line); start != nil {
			table = string(start[1])
		} else if bytes.HasSuffix(bytes.TrimSpace(line), []byte("test.TestMain(m)")) {
			index.hasTestMain = true
		}
	}
	return index
}

// readTests takes the list from the go command's own generated main, so that it
// cannot differ from the binary's.
func (p *Package) readTests() {
	for _, n := range []*node{p.main, p.self} {
		// An error from compiling leaves the list whole.
		if n != nil && n.Error != nil && !strings.HasPrefix(n.Error.Err, "#") {
			p.Unreadable = n.Error.Err
		}
	}
	if p.main == nil || len(p.main.GoFiles) == 0 {
		return
	}
	generated, err := os.ReadFile(p.main.GoFiles[0])
	if err != nil {
		p.Unreadable = err.Error()
	}
	p.index = parseTestIndex(generated)
}

// selects reports whether tests are all that the user's own flags would run.
func (p *Package) selects(tests []string) bool { return slices.Equal(tests, p.Tests) }
