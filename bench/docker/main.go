// Command docker times plextest's --step and preclean beside the docker CLI, on
// the engine that plextest finds. It touches only what it has made itself.
//
//	go run ./bench/docker [-rounds N] PLEXTEST_BINARY
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"
)

func main() {
	rounds := flag.Int("rounds", 3, "time each side this often, and compare the medians")
	only := flag.String("only", "", "run only step or preclean")
	risk := flag.Bool("risk-engine", false,
		"use the bridge network even before Docker 23, which docker rm can then deadlock")
	flag.Parse()
	if flag.NArg() != 1 || *rounds < 1 || !slices.Contains([]string{"", "step", "preclean"}, *only) {
		fmt.Fprintln(os.Stderr,
			"usage: go run ./bench/docker [-rounds N] [-only step|preclean] [-risk-engine] PLEXTEST_BINARY")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, flag.Arg(0), *rounds, *only, *risk)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench/docker:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, binary string, rounds int, only string, risk bool) error {
	w, err := newWorkspace(ctx, binary)
	if err != nil {
		return err
	}
	w.riskEngine = risk
	defer w.close(context.WithoutCancel(ctx))
	for _, benchmark := range []struct {
		name  string
		setUp func(context.Context) (contest, error)
	}{{"step", w.stepContest}, {"preclean", w.precleanContest}} {
		if only != "" && only != benchmark.name {
			continue
		}
		c, err := benchmark.setUp(ctx)
		if err == nil {
			err = c.run(rounds)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", benchmark.name, err)
		}
	}
	return nil
}

// contest is one job done by plextest and by its peer.
type contest struct {
	title          string
	plextest, peer side
}

// side is one tool in a contest. Its measure does the job once, checks that it was done, and returns the time.
type side struct {
	name    string
	measure func() (time.Duration, error)
}

func (c contest) run(rounds int) error {
	sides := [2]side{c.plextest, c.peer}
	var times [2][]time.Duration
	for round := range rounds {
		// Taking turns to go first evens out what one side leaves warm for the other.
		for _, i := range [2]int{round % 2, 1 - round%2} {
			elapsed, err := sides[i].measure()
			if err != nil {
				return err
			}
			times[i] = append(times[i], elapsed)
		}
	}
	fmt.Println(c.title)
	var medians [2]float64
	for i, s := range sides {
		slices.Sort(times[i])
		medians[i] = (times[i][(rounds-1)/2] + times[i][rounds/2]).Seconds() / 2
		fmt.Printf("  %-44s %7.2fs  (%.2fs to %.2fs in %d rounds)\n",
			s.name, medians[i], times[i][0].Seconds(), times[i][rounds-1].Seconds(), rounds)
	}
	fmt.Printf("  plextest is %.2fx as fast\n", medians[1]/medians[0])
	return nil
}
