package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/result"
)

var uncached = []string{"-count=1"}

func (b *bench) onRepo(title string, flags []string) comparison {
	return comparison{title: title, dir: b.repo, patterns: b.patterns, flags: flags}
}

// warmOurs fills Go's build cache and plextest's own. A cached result would leave its binary unbuilt.
func (b *bench) warmOurs() error {
	_, err := b.measureWith(b.warmed["plextest"], b.repo, b.command("plextest", b.onRepo("", uncached))...)
	return err
}

func (b *bench) first() error {
	r := b.onRepo("First run: Go's build cache warm, no kept binaries", uncached)
	r.before = func(tool string) error {
		if tool != "plextest" {
			return nil
		}
		return os.RemoveAll(b.cacheDir())
	}
	defer func(warmed map[string][]string) { b.warmed = warmed }(b.warmed)
	b.warmed = nil
	return cmp.Or(b.warmOurs(), b.compare(r))
}

func (b *bench) rerun() error {
	return cmp.Or(b.warmOurs(), b.compare(b.onRepo("Rerun with -count=1, nothing changed", uncached)))
}

func (b *bench) cached() error {
	r := b.onRepo("Nothing changed, results cached", nil)
	r.warm = true
	r.memory = true
	return b.compare(r)
}

// edit gives every run an edit of its own, so that none profits from another's compiling.
func (b *bench) edit() error {
	packages, err := b.testedPackages()
	if err != nil {
		return err
	}
	file := packages[len(packages)/2].file()
	dependents := packages[len(packages)/2].users
	original, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	name, _ := filepath.Rel(b.repo, file)
	title := fmt.Sprintf("After a one-line edit to %s, which %d tested packages are built from", name, dependents)
	r := b.onRepo(title, nil)
	r.warm = true
	r.before = func(string) error {
		return os.WriteFile(file, edited(original), 0o666)
	}
	return errors.Join(b.compare(r), os.WriteFile(file, original, 0o666))
}

// edited adds a new line of code. It is an init, which every importer reaches.
func edited(original []byte) []byte {
	const code = "\nfunc init() { if len(editedAt) == 0 { panic(0) } }; var editedAt = \"%d\"\n"
	return fmt.Appendf(slices.Clip(original), code, time.Now().UnixNano())
}

type testedPackage struct {
	ImportPath, Dir                          string
	GoFiles, TestGoFiles, XTestGoFiles, Deps []string
	// users counts the tested packages that are built from it, itself included.
	users int
}

func (p testedPackage) file() string { return filepath.Join(p.Dir, p.GoFiles[0]) }

// testedPackages returns those with both code and tests, the least used first.
func (b *bench) testedPackages() (tested []testedPackage, err error) {
	args := []string{"list", "-e", "-json=ImportPath,Dir,GoFiles,TestGoFiles,XTestGoFiles,Deps"}
	cmd := exec.Command("go", append(args, b.patterns...)...)
	cmd.Dir = b.repo
	listing, err := cmd.Output()
	if err != nil {
		return nil, err
	}
	users := map[string]int{}
	for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); {
		var p testedPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		if len(p.TestGoFiles)+len(p.XTestGoFiles) > 0 && len(p.GoFiles) > 0 {
			tested = append(tested, p)
			for _, path := range append(p.Deps, p.ImportPath) {
				users[path]++
			}
		}
	}
	if len(tested) == 0 {
		return nil, errors.New("no package has both code and tests")
	}
	for i, p := range tested {
		tested[i].users = users[p.ImportPath]
	}
	slices.SortStableFunc(tested, func(a, b testedPackage) int { return a.users - b.users })
	return tested, nil
}

// saved runs the tests and returns plextest's result.
func (b *bench) saved(file string, ours ...string) (*result.Run, error) {
	r := b.onRepo("", uncached)
	r.ours = append(ours, "--json", file)
	if _, err := b.measureWith(b.warmed["plextest"], b.repo, b.command("plextest", r)...); err != nil {
		return nil, err
	}
	return result.ReadFile(file)
}

// shards compares the slowest of four with a quarter of the whole, or with the
// longest test if that is more: no partition can beat either.
func (b *bench) shards() error {
	const count = 4
	timings := filepath.Join(b.scratch, "timings.json")
	latest := filepath.Join(b.scratch, "latest.json")
	if err := b.warmOurs(); err != nil {
		return err
	}
	if _, err := b.saved(timings, "--jobs=1"); err != nil {
		return err
	}
	samples := make([][]sample, count+1)
	var longestTest time.Duration
	for range b.rounds {
		for shard := range samples {
			args := []string{"--jobs=1"}
			if shard > 0 {
				args = append(args, "--timings", timings, fmt.Sprintf("--shard=%d/%d", shard, count))
			}
			run, err := b.saved(latest, args...)
			if err != nil {
				return err
			}
			samples[shard] = append(samples[shard], sample{elapsed: run.Tiers[0].TestTime})
			for _, test := range run.Tiers[0].Rows() {
				longestTest = max(longestTest, test.Elapsed)
			}
		}
	}
	best := max(median(samples[0]).elapsed/count, longestTest)
	slowest := time.Duration(0)
	fmt.Printf("Test time of %d shards with timings (median of %d)\n ", count, b.rounds)
	for _, shard := range samples[1:] {
		slowest = max(slowest, median(shard).elapsed)
		fmt.Printf(" %.2fs", median(shard).elapsed.Seconds())
	}
	fmt.Printf("; the slowest is %.2fx the best possible, %.2fs (the longest test takes %.2fs)\n",
		float64(slowest)/float64(best), best.Seconds(), longestTest.Seconds())
	return nil
}

func (b *bench) check() error {
	var samples []sample
	for range b.rounds {
		s, err := b.measure(b.repo, b.plextest, "check")
		if err != nil {
			return err
		}
		samples = append(samples, s)
	}
	fmt.Printf("plextest check (median of %d)\n  %.2fs\n", b.rounds, median(samples).elapsed.Seconds())
	return nil
}
