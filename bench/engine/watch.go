package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"syscall"
	"time"
)

// watcher is a tool in its watch mode.
type watcher struct {
	cmd   *exec.Cmd
	lines *bufio.Scanner
}

func (b *bench) startWatcher(tool, dir string, args ...string) (*watcher, error) {
	w := &watcher{cmd: exec.Command(args[0], args[1:]...)}
	w.cmd.Dir = dir
	w.cmd.Env = append(b.environment(), b.warmed[tool]...)
	output, err := w.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	w.lines = bufio.NewScanner(output)
	return w, w.cmd.Start()
}

func (w *watcher) await(line *regexp.Regexp) error {
	for w.lines.Scan() {
		if line.Match(w.lines.Bytes()) {
			return nil
		}
	}
	return fmt.Errorf("%v ended before it printed %s", w.cmd.Args, line)
}

func (w *watcher) stop() {
	// A shell's background job ignores SIGINT, and its children inherit that.
	_ = w.cmd.Process.Signal(syscall.SIGTERM)
	for w.lines.Scan() {
	}
	_ = w.cmd.Wait()
}

var oursIdle = regexp.MustCompile(`^watching`)

// watch times a save to a leaf package: until that package's verdict, and until the run's.
func (b *bench) watch() error {
	packages, err := b.testedPackages()
	if err != nil {
		return err
	}
	leaves := slices.DeleteFunc(packages, func(p testedPackage) bool { return p.users > packages[0].users })
	leaf := leaves[len(leaves)/2]
	original, err := os.ReadFile(leaf.file())
	if err != nil {
		return err
	}
	var medians [][2]sample
	for _, tool := range []struct {
		name                  string
		args                  []string
		started, verdict, end *regexp.Regexp
	}{
		{
			name:    "plextest",
			args:    b.command("plextest", comparison{ours: []string{"--watch"}, patterns: b.patterns}),
			started: oursIdle,
			verdict: regexp.MustCompile(regexp.QuoteMeta(leaf.ImportPath) + ` +\d+ passed`),
			end:     oursIdle,
		},
		{
			name:    "gotestsum",
			args:    slices.Concat([]string{b.gotestsum, "--watch", "--"}, b.flags),
			started: regexp.MustCompile(`^Watching`),
			verdict: regexp.MustCompile(`^(✓|✖) `),
			end:     regexp.MustCompile(`^DONE`),
		},
	} {
		w, err := b.startWatcher(tool.name, b.repo, tool.args...)
		if err != nil {
			return err
		}
		err = w.await(tool.started)
		var verdicts, ends []sample
		// The first round warms the tool, and does not count.
		for round := 0; round <= b.rounds && err == nil; round++ {
			time.Sleep(time.Second) // gotestsum ignores a save that comes sooner.
			saved := time.Now()
			err = errors.Join(os.WriteFile(leaf.file(), edited(original), 0o666), w.await(tool.verdict))
			verdicts = append(verdicts, sample{elapsed: time.Since(saved)})
			err = errors.Join(err, w.await(tool.end))
			ends = append(ends, sample{elapsed: time.Since(saved)})
		}
		w.stop()
		if err = errors.Join(err, os.WriteFile(leaf.file(), original, 0o666)); err != nil {
			return err
		}
		medians = append(medians, [2]sample{median(verdicts[1:]), median(ends[1:])})
	}
	fmt.Printf("Watching, from a save in %s (median of %d)\n", leaf.ImportPath, b.rounds)
	for i, until := range []string{"its verdict", "the end of the run"} {
		ours := medians[0][i].elapsed
		peer := medians[1][i].elapsed
		fmt.Printf("  until %-19s plextest %.2fs, gotestsum %.2fs: %.2fx\n",
			until+":", ours.Seconds(), peer.Seconds(), float64(peer)/float64(ours))
	}
	return nil
}

// watchMemory saves a file that a test reads, 500 times.
func (b *bench) watchMemory() error {
	dir := filepath.Join(b.scratch, "watched")
	files := layered(20)
	files["reader/p_test.go"] = testsOf("os", 1, `os.ReadFile("word")`)
	files["reader/word"] = ""
	if err := writeModule(dir, files); err != nil {
		return err
	}
	w, err := b.startWatcher("plextest", dir, b.plextest, "unit", "--watch")
	if err != nil {
		return err
	}
	defer w.stop()
	fmt.Print("Peak memory while watching, after each 100 runs\n ")
	for run := 0; run <= 500; run++ {
		if err := w.await(oursIdle); err != nil {
			return err
		}
		if run > 0 && run%100 == 0 {
			fmt.Printf(" %d MB", sample{peakKB: peakMemory(w.cmd.Process.Pid)}.megabytes())
		}
		// A file written right after a run would be mistaken for the tests' own.
		time.Sleep(50 * time.Millisecond)
		if err := os.WriteFile(filepath.Join(dir, "reader", "word"), fmt.Append(nil, run), 0o666); err != nil {
			return err
		}
	}
	fmt.Println()
	return nil
}
