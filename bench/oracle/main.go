// Command oracle checks the result cache and --changed against go test. It makes random
// edits to a copy of a repository, and after each one fails if a package is red
// under go test -count=1 and not under plextest.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "oracle:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	o := oracle{log: os.Stdout}
	flag.StringVar(&o.plextest, "plextest", "bin/plextest", "the binary to check")
	flag.Uint64Var(&o.seed, "seed", 1, "the seed of the edits")
	reds := flag.Int("reds", 100, "stop after this many edits have turned something red")
	repo := flag.String("repo", "", "the repository to copy: one module, with quick tests")
	flags := flag.String("flags", "", "go test flags for both tools, such as -short")
	flag.StringVar(&o.setup, "setup", "", "a set-up command, which makes the tier one with cache_results")
	flag.StringVar(&o.only, "only", "", "edit only the files whose path contains this")
	setupInputs := flag.String("setup-inputs", "", "the set-up's setup_inputs, with spaces between")
	flag.Parse()
	if *repo == "" {
		return errors.New("name a repository with -repo")
	}
	o.plextest, err = filepath.Abs(o.plextest)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "plextest-oracle")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	o.flags = strings.Fields(*flags)
	if *setupInputs != "" {
		o.setupInputs = strings.Fields(*setupInputs)
	}
	o.scratch = scratch
	if err := os.CopyFS(o.dir(), os.DirFS(*repo)); err != nil {
		return err
	}
	if err := o.begin(); err != nil {
		return err
	}
	for o.tally.red < *reds {
		if err := o.try(o.randomKind()); err != nil {
			return err
		}
	}
	fmt.Println(o.tally)
	if len(o.tally.misses) > 0 {
		return errors.New("plextest was green where go test was red")
	}
	return nil
}
