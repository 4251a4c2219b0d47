package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// oracle edits the repository in its scratch directory.
type oracle struct {
	plextest, scratch string
	flags             []string
	seed              uint64
	// setup, if set, is a shell command that runs before the tests.
	setup string
	// setupInputs are the paths and globs that it reads, or none for every file.
	setupInputs []string
	// only, if set, is a part of the name of each file that is edited.
	only string
	log  io.Writer

	random *rand.Rand
	// redBefore holds the packages that fail with no edit.
	redBefore map[string]bool
	// env holds the variable that an edit has set, if one has.
	env []string
	// undo and unseenByGit are those of the current edit's subject.
	undo        func() error
	unseenByGit bool
	tally       tally
}

type tally struct {
	edits, red int
	// atRunTime counts the red edits that failed a package which built, and
	// elsewhere those that failed one outside the edited file's directory.
	atRunTime, elsewhere int
	redByKind            map[string]int
	misses               []string
}

func (t tally) String() string {
	return fmt.Sprintf("%d edits; %d turned something red (%d when tests ran, %d in another package); %d missed\n"+
		"red by kind: %v\n%s",
		t.edits, t.red, t.atRunTime, t.elsewhere, len(t.misses), t.redByKind, strings.Join(t.misses, "\n"))
}

const configName = "plextest.yaml"

// top is the git checkout, and dir the module in it.
func (o *oracle) top() string { return filepath.Join(o.scratch, "top") }
func (o *oracle) dir() string { return filepath.Join(o.top(), "module") }

func (o *oracle) command(args ...string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = o.dir()
	own := []string{"PLEXTEST_CACHE_DIR=" + filepath.Join(o.scratch, "cache"), "PLEXTEST_USER_CONFIG=off", "GOWORK=off"}
	cmd.Env = slices.Concat(cmd.Environ(), o.env, own)
	return cmd
}

func (o *oracle) git(args ...string) (string, error) {
	git := []string{"git", "-c", "user.name=oracle", "-c", "user.email=oracle@example.test"}
	output, err := o.command(append(git, args...)...).CombinedOutput()
	if err != nil {
		err = fmt.Errorf("git %v: %w\n%s", args, err, output)
	}
	return string(output), err
}

func (o *oracle) commit() error {
	if _, err := o.git("add", "-A"); err != nil {
		return err
	}
	_, err := o.git("commit", "--quiet", "--allow-empty", "--message=base")
	return err
}

// begin makes the copy a checkout of its own, and fills the cache.
func (o *oracle) begin() error {
	o.random = rand.New(rand.NewPCG(o.seed, 0))
	o.tally.redByKind = map[string]int{}
	if err := os.RemoveAll(filepath.Join(o.dir(), ".git")); err != nil {
		return err
	}
	if _, err := o.git("init", "--quiet", o.top()); err != nil {
		return err
	}
	if err := errors.Join(o.moveDataAboveRoot(), o.writeConfig()); err != nil {
		return err
	}
	if err := o.commit(); err != nil {
		return err
	}
	o.redBefore, _ = o.goTest("./...")
	_, err := o.ours()
	return err
}

// writeConfig marks the module as the root. A config that the repository has is kept.
func (o *oracle) writeConfig() error {
	path := filepath.Join(o.dir(), configName)
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	text := "unit: {}\n"
	if o.setup != "" {
		list, _ := json.Marshal(o.setupInputs)
		text = fmt.Sprintf("unit: {cache_results: true, setup: [%q], setup_inputs: %s}\n", o.setup, list)
	}
	return os.WriteFile(path, []byte(text), 0o666)
}

// try makes one edit, compares the tools, and reverts the edit if it was red.
func (o *oracle) try(k kind) error {
	file, what, err := o.edit(k)
	if err != nil || what == "" {
		return err
	}
	o.tally.edits++
	red, ran := o.goTest("./...")
	maps.DeleteFunc(red, func(pkg string, _ bool) bool { return o.redBefore[pkg] })
	if len(red) > 0 {
		o.count(k, file, red, ran)
		fmt.Fprintf(o.log, "%d: %s: %s turns %d red\n", o.tally.red, file, what, len(red))
		if err := o.compare(file+": "+what, red); err != nil {
			return err
		}
	}
	// Some harmless edits stay, so that later ones meet a cache that has lived through them.
	if len(red) == 0 && len(o.env) == 0 && k.mayStay && o.random.IntN(4) == 0 {
		err = o.commit()
	} else {
		err = o.revert()
	}
	if err == nil {
		_, err = o.ours()
	}
	return err
}

func (o *oracle) revert() (err error) {
	if o.undo != nil {
		err = o.undo()
	}
	o.env = nil
	o.undo = nil
	o.unseenByGit = false
	_, resetErr := o.git("reset", "--quiet", "--hard")
	_, cleanErr := o.git("clean", "--quiet", "--force", "-d", "-x", ":/")
	return errors.Join(err, resetErr, cleanErr)
}

func (o *oracle) count(k kind, file string, red map[string]bool, ran bool) {
	o.tally.red++
	o.tally.redByKind[k.name]++
	if ran {
		o.tally.atRunTime++
	}
	own, _ := o.command("go", "list", "-e", "./"+filepath.Dir(file)).Output()
	if len(red) > 1 || !red[strings.TrimSpace(string(own))] {
		o.tally.elsewhere++
	}
}

func (o *oracle) compare(edit string, red map[string]bool) error {
	// The cached run goes first: a failure under -count=1 would expire its entries.
	modes := [][]string{nil, {"--changed=HEAD", "--", "-count=1"}}
	if o.unseenByGit {
		modes = modes[:1]
	}
	for _, mode := range modes {
		ours, err := o.ours(mode...)
		if err != nil {
			return err
		}
		for _, pkg := range slices.Sorted(maps.Keys(red)) {
			if ours[pkg] || ours[everything] {
				continue
			}
			if o.staysRed(pkg) {
				o.tally.misses = append(o.tally.misses, fmt.Sprintf("MISSED %s %v after %s", pkg, mode, edit))
				fmt.Fprintln(o.log, o.tally.misses[len(o.tally.misses)-1])
			}
		}
	}
	return nil
}

// staysRed rules out an edit that made a test flaky, as by breaking a sort of a map's keys.
func (o *oracle) staysRed(pkg string) bool {
	for range 10 {
		if again, _ := o.goTest(pkg); !again[pkg] {
			fmt.Fprintf(o.log, "%s is flaky under go test itself\n", pkg)
			return false
		}
	}
	return true
}

// everything represents all packages, when none could be loaded.
const everything = "./..."

// goTest returns the packages that are red under go test, and whether one of them built.
func (o *oracle) goTest(pattern string) (red map[string]bool, ran bool) {
	if o.setup != "" && o.command("sh", "-c", o.setup).Run() != nil {
		return map[string]bool{everything: true}, false
	}
	args := slices.Concat([]string{"go", "test", "-json", "-count=1", "-timeout=20s"}, o.flags, []string{pattern})
	output, err := o.command(args...).Output()
	red = map[string]bool{}
	for line := range bytes.Lines(output) {
		var event struct{ Action, Package, Test, FailedBuild string }
		if json.Unmarshal(line, &event) == nil && event.Action == "fail" && event.Test == "" {
			red[event.Package] = true
			if event.FailedBuild == "" && !o.redBefore[event.Package] {
				ran = true
			}
		}
	}
	if err != nil && len(red) == 0 {
		red[pattern] = true
	}
	return red, ran
}

// ours returns the packages that are red under plextest.
func (o *oracle) ours(args ...string) (map[string]bool, error) {
	file := filepath.Join(o.scratch, "result.json")
	if !slices.Contains(args, "--") {
		args = append(args, "--")
	}
	_ = os.Remove(file)
	args = slices.Concat([]string{o.plextest, "unit", "--json", file}, args, []string{"-timeout=20s"}, o.flags)
	output, _ := o.command(args...).CombinedOutput()
	run, err := result.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("%w\n%s", err, output)
	}
	// Without a go.mod there is no package to be red, and the run ends with NO TESTS.
	noTests := run.ExitCode != 0 && len(run.Tiers[0].Suites) == 0
	red := map[string]bool{everything: len(run.Tiers[0].Problems) > 0 || noTests}
	for _, suite := range run.Tiers[0].Suites {
		red[suite.Name] = suite.Counts().Red()
		if suite.Name == "go.mod" {
			red[everything] = true
		}
	}
	return red, nil
}
