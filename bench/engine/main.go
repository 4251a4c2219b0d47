// Command engine measures plextest beside go test and gotestsum, on a copy of
// any repository or on a generated one, and prints ratios from the one run.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

type bench struct {
	plextest, gotestsum string
	// scratch holds the generated repositories and plextest's cache.
	scratch  string
	repo     string
	patterns []string
	// flags are go test flags for every tool.
	flags, tools    []string
	rounds, commits int
	cold, fresh     bool
	// warmed holds the variables that give each tool the caches that a replay has filled.
	warmed map[string][]string
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	var b bench
	flag.StringVar(&b.plextest, "plextest", "bin/plextest", "the binary to measure")
	flag.StringVar(&b.gotestsum, "gotestsum", "gotestsum", "the gotestsum binary")
	flag.IntVar(&b.rounds, "rounds", 5, "rounds of each case, of which the median counts; slow cases get fewer")
	flag.IntVar(&b.commits, "commits", 30, "how many commits to replay")
	flag.BoolVar(&b.cold, "cold", true,
		"start the replay with the cold case; without it, plextest gets a copy of go test's first Go cache")
	flag.BoolVar(&b.fresh, "fresh", true, "follow the replay with the cases of a fresh machine")
	flags := flag.String("flags", "", "go test flags for every tool, such as -short")
	peers := flag.String("peers", "go test,gotestsum", "the tools to compare with")
	repo := flag.String("repo", "", "the repository to measure; without one, a link-heavy one is generated")
	inPlace := flag.Bool("in-place", false, "use the repository itself, not a copy; rules out the edit case")
	packages := flag.String("packages", "./...", "the packages to test")
	cases := flag.String("cases",
		"replay,cached,edit,watch,rerun,agree,first,shards,check,split,memory,scale,watch-memory",
		"the cases to run")
	flag.Parse()

	b.plextest, err = filepath.Abs(b.plextest)
	if err != nil {
		return err
	}
	b.scratch, err = os.MkdirTemp("", "plextest-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	b.repo = filepath.Join(b.scratch, "repo")
	b.patterns = strings.Fields(*packages)
	b.flags = strings.Fields(*flags)
	b.tools = append([]string{"plextest"}, strings.Split(*peers, ",")...)
	switch {
	case *repo == "":
		err = b.writeHistory()
	case *inPlace && regexp.MustCompile(`replay|edit|watch`).MatchString(*cases):
		err = errors.New("the replay, edit and watch cases change files, so they need a copy; drop -in-place")
	case *inPlace:
		b.repo, err = filepath.Abs(*repo)
	default:
		_, err = b.measure(".", "cp", "-R", *repo+"/.", b.repo)
	}
	if err != nil {
		return err
	}

	fmt.Printf("%s on %s/%s, %d CPUs. Ratios are the peer's time over plextest's.\n",
		b.goVersion(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	known := map[string]func() error{
		"agree": b.agree, "first": b.first, "rerun": b.rerun, "cached": b.cached, "edit": b.edit,
		"shards": b.shards, "check": b.check, "split": b.split, "memory": b.memory,
		"replay": b.replay, "watch": b.watch, "scale": b.scale, "watch-memory": b.watchMemory,
	}
	for name := range strings.SplitSeq(*cases, ",") {
		if known[name] == nil {
			return fmt.Errorf("there is no case %q", name)
		}
		if err := known[name](); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
