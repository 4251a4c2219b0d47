package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// machine is one tool with caches of its own, Go's too.
type machine struct {
	*bench
	tool, home string
	env        []string
}

func (b *bench) newMachine(tool, name string, env ...string) machine {
	home := filepath.Join(b.scratch, name)
	env = append(env, "GOCACHE="+filepath.Join(home, "go"), "PLEXTEST_CACHE_DIR="+filepath.Join(home, "plextest"))
	return machine{b, tool, home, env}
}

func (m machine) test() (sample, error) {
	return m.measureWith(m.env, m.repo, m.command(m.tool, m.onRepo("", nil))...)
}

func (b *bench) git(args ...string) (string, error) {
	output, err := exec.Command("git", append([]string{"-C", b.repo}, args...)...).Output()
	if err != nil {
		err = fmt.Errorf("git %v: %w", args, err)
	}
	return strings.TrimSpace(string(output)), err
}

// checkOut also downloads the commit's modules, so that neither tool is timed for that.
func (b *bench) checkOut(commit string) error {
	if _, err := b.git("checkout", "--quiet", "--force", commit); err != nil {
		return err
	}
	_, err := b.measure(b.repo, "go", "mod", "download")
	return err
}

// step is one commit of a replay.
type step struct {
	commit     string
	ours, peer sample
	// shared is the store as it was after the commit before.
	shared string
}

// replay tests the last commits that touch Go files, oldest first, from empty
// caches. Its first run is the cold case, and it goes on to the fresh machines.
func (b *bench) replay() (err error) {
	head, err := b.git("rev-parse", "HEAD")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.checkOut(head)) }()
	listed, err := b.git("log", "--first-parent", "--reverse", "--format=%h", fmt.Sprint("-", b.commits), "--", "*.go")
	if err != nil {
		return err
	}
	commits := strings.Fields(listed)
	store := filepath.Join(b.scratch, "shared")
	ours := b.newMachine("plextest", "ours", "PLEXTEST_CACHE_SHARED="+store, "PLEXTEST_CACHE_SHARED_WRITE=true")
	peer := b.newMachine("go test", "peer")
	steps := make([]step, len(commits)+1)
	for i, commit := range append([]string{commits[0] + "^"}, commits...) {
		s := &steps[i]
		s.commit = commit
		s.shared = filepath.Join(b.scratch, fmt.Sprint("shared-", i))
		err = errors.Join(os.MkdirAll(store, 0o777), os.CopyFS(s.shared, os.DirFS(store)), b.checkOut(commit))
		if err != nil {
			return err
		}
		// go test caches no result that read a file under two seconds old.
		time.Sleep(2 * time.Second)
		s.peer, err = peer.test()
		if err != nil {
			return err
		}
		if i == 0 && !b.cold {
			if _, err = b.measure(".", "cp", "-R", peer.home, ours.home); err != nil {
				return err
			}
		}
		s.ours, err = ours.test()
		if err != nil {
			return err
		}
		fmt.Printf("  %-12s plextest %6.1fs, exit %d, %3d MB; go test %6.1fs, exit %d\n",
			commit, s.ours.elapsed.Seconds(), s.ours.code, s.ours.megabytes(), s.peer.elapsed.Seconds(), s.peer.code)
	}
	if cold := steps[0]; b.cold {
		printPair("Everything cold", cold.ours, cold.peer)
		fmt.Printf("  the first verdict came after %.1fs, %.0f%% of the run\n",
			cold.ours.firstVerdict.Seconds(), 100*float64(cold.ours.firstVerdict)/float64(cold.ours.elapsed))
	}
	var sum step
	for _, s := range steps[1:] {
		sum.ours.elapsed += s.ours.elapsed
		sum.peer.elapsed += s.peer.elapsed
	}
	printPair(fmt.Sprintf("Replay of %d commits", len(commits)), sum.ours, sum.peer)

	// The later cases are for the commit that both machines now hold.
	b.warmed = map[string][]string{"plextest": ours.env[2:], "go test": peer.env, "gotestsum": peer.env}
	// After an edit that leaves a binary as it was, go test links it at every run, which would flatter those cases.
	if _, err := b.measureWith(peer.env, b.repo, "go", "clean", "-testcache"); err != nil || !b.fresh {
		return err
	}
	slices.SortFunc(steps[1:], func(a, b step) int { return cmp.Compare(a.ours.elapsed, b.ours.elapsed) })
	return b.freshMachines(steps[1+len(commits)/2])
}

// freshMachines tests a commit from empty caches, with the shared results of the
// commit before it, and then with its own.
func (b *bench) freshMachines(s step) error {
	if err := b.checkOut(s.commit); err != nil {
		return err
	}
	onNew := func(tool string) (sample, error) {
		m := b.newMachine(tool, "fresh", "PLEXTEST_CACHE_SHARED="+s.shared, "PLEXTEST_CACHE_SHARED_WRITE=true")
		measured, err := m.test()
		return measured, errors.Join(err, os.RemoveAll(m.home))
	}
	peer, err := onNew("go test")
	if err != nil {
		return err
	}
	samples := make([]sample, 1+min(b.rounds, 3))
	for i := range samples {
		samples[i], err = onNew("plextest")
		if err != nil {
			return err
		}
	}
	printPair("A fresh machine at "+s.commit+", the median commit, with the shared results of the one before",
		samples[0], peer)
	printPair(fmt.Sprintf("A fresh machine with nothing changed (median of %d)", len(samples)-1),
		median(samples[1:]), peer)
	return nil
}

func printPair(title string, ours, peer sample) {
	fmt.Printf("%s\n  plextest %.2fs, go test %.2fs: %.2fx\n",
		title, ours.elapsed.Seconds(), peer.elapsed.Seconds(), float64(peer.elapsed)/float64(ours.elapsed))
}
