package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

// address matches the part of a subtest's name that differs between any two runs.
var address = regexp.MustCompile(`0x[0-9a-f]{6,}`)

// agree compares every test's verdict, and the exit code, with go test -json.
func (b *bench) agree() error {
	// surplus counts each verdict up for plextest and down for go test.
	surplus := map[string]int{}
	key := func(pkg, test, verdict string) string {
		return pkg + " " + address.ReplaceAllString(test, "0x") + " " + verdict
	}
	run, err := b.saved(filepath.Join(b.scratch, "latest.json"))
	if err != nil {
		return err
	}
	for suite, test := range run.Tiers[0].Rows() {
		surplus[key(suite.Name, test.Name, string(test.Verdict))]++
	}
	command := b.command("go test", b.onRepo("", []string{"-count=1", "-json"}))
	peer, err := b.measureWith(b.warmed["go test"], b.repo, command...)
	if err != nil {
		return err
	}
	stream, err := os.ReadFile(b.outputFile())
	if err != nil {
		return err
	}
	for line := range bytes.Lines(stream) {
		var e struct{ Action, Package, Test string }
		if json.Unmarshal(line, &e) == nil && e.Test != "" && slices.Contains([]string{"pass", "fail", "skip"}, e.Action) {
			surplus[key(e.Package, e.Test, e.Action)]--
		}
	}
	maps.DeleteFunc(surplus, func(_ string, count int) bool { return count == 0 })
	counts := run.Tiers[0].Counts
	fmt.Printf("Verdicts beside go test -json\n  %d tests (%d failed, %d skipped), %d differences; exit %d and %d\n",
		counts.Tests(), counts.Failed, counts.Skipped, len(surplus), run.ExitCode, peer.code)
	for _, verdict := range slices.Sorted(maps.Keys(surplus)) {
		tool := "go test"
		if surplus[verdict] > 0 {
			tool = "plextest"
		}
		fmt.Printf("  only from %s: %s\n", tool, verdict)
	}
	return nil
}
