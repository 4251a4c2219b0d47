// Command tiers times a repository's tiers. Its peer is go test, on services that are already
// running. It works in the repository itself, and puts back the files that it edits.
//
//	go run ./bench/tiers -dir /path/to/repository -cases cached,slots bin/plextest ./...
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// bench is one repository's tier.
type bench struct {
	plextest, dir, tier, tags string
	packages                  []string
	rounds, slots             int
	// edit and unreached are the files that the cases of those names add a line to.
	edit, unreached string
	// cache is plextest's, and services says whether go test needs the tier's.
	cache    string
	services bool
	// reset is a shell command that go test runs before each package in the case slots.
	reset   string
	scratch string
}

func main() {
	var b bench
	flag.StringVar(&b.dir, "dir", ".", "the repository")
	flag.StringVar(&b.tier, "tier", "integration", "the tier that is compared with go test")
	flag.StringVar(&b.tags, "tags", "integration", "the build tags that go test needs")
	flag.IntVar(&b.rounds, "rounds", 5, "time each side this often, and compare the medians")
	flag.IntVar(&b.slots, "slots", 4, "the slots of the case slots")
	flag.StringVar(&b.edit, "edit", "", "the Go file of the case edit")
	flag.StringVar(&b.unreached, "unreached", "", "a file that no test reaches, for the case unreached")
	flag.StringVar(&b.cache, "cache", "", "a cache of plextest's that is warm already, to save the first round's time")
	flag.BoolVar(&b.services, "services", true, "start the tier's services for go test")
	flag.StringVar(&b.reset, "reset", "", "what gives go test a fresh database for each package, in the case slots")
	cases := flag.String("cases", "cached", "any of cached, unreached, edit, rerun, slots and all")
	flag.Parse()
	if flag.NArg() == 0 || b.rounds < 1 {
		fmt.Fprintln(os.Stderr, "usage: go run ./bench/tiers [flags] PLEXTEST_BINARY [packages]")
		os.Exit(2)
	}
	b.packages = flag.Args()[1:]
	if err := b.run(flag.Arg(0), strings.Split(*cases, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "bench/tiers:", err)
		os.Exit(1)
	}
}

func (b *bench) run(binary string, cases []string) (err error) {
	b.plextest, err = filepath.Abs(binary)
	if err != nil {
		return err
	}
	b.scratch, err = os.MkdirTemp("", "bench-tiers-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	peer := &peerServices{bench: b}
	defer func() { err = errors.Join(err, peer.stop()) }()
	for _, name := range cases {
		c, err := b.contest(name, peer)
		if err == nil {
			err = c.run(b.rounds)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (b *bench) contest(name string, peer *peerServices) (contest, error) {
	if name == "all" {
		return contest{title: "every tier, with nothing changed", ours: b.ours("all"), peer: b.ours("all", "--no-cache")}, nil
	}
	env, err := peer.start()
	if err != nil {
		return contest{}, err
	}
	goTest := func(flags ...string) side {
		args := append([]string{"go", "test", "-tags=" + b.tags}, flags...)
		return side{dir: b.dir, env: env, args: append(args, b.packages...)}
	}
	ours := b.ours(append([]string{b.tier}, b.packages...)...)
	switch name {
	case "cached":
		return contest{title: "nothing changed", ours: ours, peer: goTest()}, nil
	case "unreached":
		edited := filepath.Join(b.dir, b.unreached)
		return contest{title: "an edit that no test reaches", ours: ours, peer: goTest(), edited: edited}, nil
	case "edit":
		edited := filepath.Join(b.dir, b.edit)
		return contest{title: "an edit to " + b.edit, ours: ours, peer: goTest(), edited: edited}, nil
	case "rerun":
		ours.args = append(ours.args, "--", "-count=1")
		return contest{title: "every test again", ours: ours, peer: goTest("-count=1")}, nil
	case "slots":
		ours.args = append(ours.args, "--no-cache", "--jobs", strconv.Itoa(b.slots))
		wrapper, err := b.writeWrapper("reset", b.reset)
		serial := goTest("-p=1", "-count=1", "-exec", wrapper)
		return contest{title: fmt.Sprint(b.slots, " slots"), ours: ours, peer: serial}, err
	}
	return contest{}, errors.New("there is no such case")
}

func (b *bench) ours(args ...string) side {
	s := side{dir: b.dir, args: append([]string{b.plextest}, args...)}
	s.env = append(os.Environ(),
		"PLEXTEST_CACHE_DIR="+cmp.Or(b.cache, filepath.Join(b.scratch, "cache")),
		"PLEXTEST_PRECLEAN_SCOPE=project",
	)
	// go test writes no report, so plextest writes one only for the services' times.
	if b.services {
		s.result = filepath.Join(b.scratch, "result.json")
		s.env = append(s.env, "PLEXTEST_JSON="+s.result)
	}
	return s
}

// writeWrapper writes a program for go test's -exec, which runs command before the test binary.
func (b *bench) writeWrapper(name, command string) (string, error) {
	path := filepath.Join(b.scratch, name)
	script := "#!/bin/sh\nset -e\n" + command + "\nexec \"$@\"\n"
	return path, os.WriteFile(path, []byte(script), 0o700)
}
