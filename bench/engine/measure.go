package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// sample is one run of a command.
type sample struct {
	elapsed time.Duration
	code    int
	// peakKB is the process's own peak memory, without its children's. It is
	// known on Linux only.
	peakKB int
	// firstVerdict is when the first package's line came.
	firstVerdict time.Duration
}

func (s sample) megabytes() int { return s.peakKB * 1024 / 1e6 }

func (b *bench) cacheDir() string   { return filepath.Join(b.scratch, "cache") }
func (b *bench) outputFile() string { return filepath.Join(b.scratch, "output") }

func (b *bench) environment() []string {
	return append(os.Environ(), "PLEXTEST_CACHE_DIR="+b.cacheDir())
}

func (b *bench) measure(dir string, args ...string) (sample, error) {
	return b.measureWith(nil, dir, args...)
}

var verdictLine = regexp.MustCompile(`(?m)^(ok|FAIL)\s`)

// measureWith lets a command end with 1, as it does when a repository has failing tests.
func (b *bench) measureWith(env []string, dir string, args ...string) (sample, error) {
	output, err := os.Create(b.outputFile())
	if err != nil {
		return sample{}, err
	}
	defer output.Close()
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = dir
	cmd.Stdout = output
	cmd.Stderr = output
	cmd.Env = slices.Concat(b.environment(), env)
	started := time.Now()
	if err := cmd.Start(); err != nil {
		return sample{}, err
	}
	exited := make(chan time.Duration)
	go func() {
		_ = cmd.Wait()
		exited <- time.Since(started)
	}()
	var s sample
	opening := make([]byte, 8<<10)
	for s.elapsed == 0 {
		select {
		case s.elapsed = <-exited:
		case <-time.After(10 * time.Millisecond):
			s.peakKB = max(s.peakKB, peakMemory(cmd.Process.Pid))
			if s.firstVerdict == 0 {
				n, _ := output.ReadAt(opening, 0)
				if verdictLine.Match(opening[:n]) {
					s.firstVerdict = time.Since(started)
				}
			}
		}
	}
	s.code = cmd.ProcessState.ExitCode()
	if s.code != 0 && (s.code != 1 || args[0] == "cp") {
		printed, _ := os.ReadFile(b.outputFile())
		return s, fmt.Errorf("%v: %v\n%s", args, cmd.ProcessState, printed[max(0, len(printed)-2000):])
	}
	return s, nil
}

func peakMemory(pid int) (kb int) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, value, _ := strings.Cut(string(status), "VmHWM:")
	_, _ = fmt.Sscan(value, &kb)
	return kb
}

func (b *bench) goVersion() string {
	version, _ := exec.Command("go", "env", "GOVERSION").Output()
	return strings.TrimSpace(string(version))
}

// comparison is one case: the same tests and go test flags under each tool.
type comparison struct {
	title, dir      string
	patterns, flags []string
	// ours are plextest's own flags.
	ours []string
	// before prepares each run, untimed.
	before func(tool string) error
	// warm runs each tool once first, untimed.
	warm, memory bool
}

func (b *bench) command(tool string, r comparison) []string {
	switch tool {
	case "plextest":
		return slices.Concat([]string{b.plextest, "unit"}, r.ours, r.patterns, []string{"--"}, b.flags, r.flags)
	case "go test":
		return slices.Concat([]string{"go", "test"}, b.flags, r.flags, r.patterns)
	}
	return slices.Concat([]string{b.gotestsum, "--"}, b.flags, r.flags, r.patterns)
}

// timeBudget is the time after which a case starts no further round. A case whose
// rounds each take less than that gets at least three.
const timeBudget = 45 * time.Second

// compare takes turns between the tools, so that a drifting machine affects all alike.
func (b *bench) compare(r comparison) error {
	for _, tool := range b.tools {
		if r.warm {
			if _, err := b.measureWith(b.warmed[tool], r.dir, b.command(tool, r)...); err != nil {
				return err
			}
		}
	}
	samples := map[string][]sample{}
	started := time.Now()
	for round := range b.rounds {
		spent := time.Since(started)
		if round > 0 && spent > timeBudget && (round >= 3 || spent/time.Duration(round) > timeBudget) {
			break
		}
		for _, tool := range b.tools {
			if r.before != nil {
				if err := r.before(tool); err != nil {
					return err
				}
			}
			s, err := b.measureWith(b.warmed[tool], r.dir, b.command(tool, r)...)
			if err != nil {
				return err
			}
			samples[tool] = append(samples[tool], s)
		}
	}
	fmt.Printf("%s (median of %d)\n", r.title, len(samples["plextest"]))
	ours := median(samples["plextest"])
	for _, tool := range b.tools {
		s := median(samples[tool])
		line := fmt.Sprintf("  %-10s %7.2fs  %5.2fx  exit %d",
			tool, s.elapsed.Seconds(), float64(s.elapsed)/float64(ours.elapsed), s.code)
		if r.memory && s.peakKB > 0 {
			line += fmt.Sprintf("  %5d MB", s.megabytes())
		}
		fmt.Println(line)
	}
	return nil
}

// median has the middle time, and the worst memory.
func median(samples []sample) sample {
	slices.SortFunc(samples, func(a, b sample) int { return int(a.elapsed - b.elapsed) })
	middle := samples[len(samples)/2]
	for _, s := range samples {
		middle.peakKB = max(middle.peakKB, s.peakKB)
	}
	return middle
}
