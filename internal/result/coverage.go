package result

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Coverage is the share of Go statements that a run's tests reached.
type Coverage struct {
	Statements int64 `json:"statements"`
	Covered    int64 `json:"covered"`
	// Profile is a shard's whole profile, since totals cannot be added where shards overlap.
	Profile string `json:"profile,omitempty"`
}

// Percent is 0 where there are no statements.
func (c *Coverage) Percent() float64 { return 100 * float64(c.Covered) / float64(max(1, c.Statements)) }

// Profile merges Go coverage profiles. The zero value is empty.
type Profile struct {
	mode   string
	counts map[block]int64
}

type block struct {
	place      string
	statements int64
}

var (
	profileMode = regexp.MustCompile(`^mode: (set|count|atomic)$`)
	blockRange  = regexp.MustCompile(`^\d+\.\d+,\d+\.\d+$`)
)

// IsProfile tells by its first bytes whether a regular file is a coverage profile.
func IsProfile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	opening, _ := readUpTo(path, len("mode: "))
	return opening == "mode: "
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
	if err == nil && len(text) > maxFileSize {
		err = fmt.Errorf("a coverage profile may have %d MiB; narrow -coverpkg", maxFileSize>>20)
	}
	if err != nil {
		return err
	}
	return p.Add(text)
}

// Add adds the counts of a profile, as go test writes it.
func (p *Profile) Add(profile string) error {
	if p.counts == nil {
		p.counts = map[block]int64{}
	}
	number := 0
	for line := range strings.Lines(profile) {
		number++
		line = strings.TrimRight(line, "\r\n")
		if mode := profileMode.FindStringSubmatch(line); mode != nil {
			if p.mode != "" && p.mode != mode[1] {
				return fmt.Errorf("its coverage mode is %s, and another's is %s; give every shard the same -covermode and -race", mode[1], p.mode)
			}
			p.mode = mode[1]
		} else if b, count, ok := parseBlock(line); ok && number > 1 {
			p.counts[b] += count
		} else if line != "" || number == 1 {
			return fmt.Errorf("line %d is no part of a coverage profile; pass a whole file as -coverprofile wrote it", number)
		}
	}
	if number == 0 {
		return errors.New("the coverage profile is empty")
	}
	return nil
}

// parseBlock reads "file:1.2,3.4 statements count" from its end, since a file's name can hold spaces.
func parseBlock(line string) (b block, count int64, ok bool) {
	colon := strings.LastIndexByte(line, ':')
	fields := strings.Split(line[colon+1:], " ")
	if colon < 1 || len(fields) != 3 || !blockRange.MatchString(fields[0]) {
		return b, 0, false
	}
	statements, statementsErr := strconv.ParseUint(fields[1], 10, 32)
	times, timesErr := strconv.ParseUint(fields[2], 10, 48)
	return block{line[:colon+1+len(fields[0])], int64(statements)}, int64(times), statementsErr == nil && timesErr == nil
}

// Coverage returns the totals, or nil if no profile was added.
func (p *Profile) Coverage() *Coverage {
	if p.mode == "" {
		return nil
	}
	var c Coverage
	for b, count := range p.counts {
		c.Statements += b.statements
		c.Covered += b.statements * min(count, 1)
	}
	return &c
}

// String returns the merged profile, with each block once.
func (p *Profile) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "mode: %s\n", p.mode)
	for _, b := range slices.SortedFunc(maps.Keys(p.counts), func(a, b block) int { return strings.Compare(a.place, b.place) }) {
		count := p.counts[b]
		if p.mode == "set" {
			count = min(count, 1)
		}
		fmt.Fprintf(&out, "%s %d %d\n", b.place, b.statements, count)
	}
	return out.String()
}
