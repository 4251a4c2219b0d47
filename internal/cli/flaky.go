package cli

import (
	"fmt"
	"io"
	"os"
	"path"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/history/flaky"
)

func (a *app) flakyCommand() *cobra.Command {
	var jsonFile, markdownFile string
	cmd := &cobra.Command{
		Use:   "flaky [RESULT.json...]",
		Short: "Rank the tests that both pass and fail on the same code",
		Long: `List the tests that have both passed and failed on the same code and data, with their
failure rate, their last failure and the time that they have cost. Then print quarantine
entries for them, and say which of the config's entries can go.

It reads this machine's history, or else the given --json results. It runs no test.`,
		Example: `  plextest flaky
  plextest flaky results/*.json --markdown flaky.md`,
		RunE: func(cmd *cobra.Command, files []string) error {
			if jsonFile != "" && jsonFile == markdownFile {
				return fault.Usage("--json and --markdown both go to %s; give each a file of its own", jsonFile)
			}
			if err := refuseOverwriting(jsonFile, markdownFile); err != nil {
				return err
			}
			inv, err := a.newInvocation(cmd, tiers.Options{})
			if err != nil {
				return err
			}
			defer inv.request.Host.Engines.Close()
			req := inv.request.For(inv.config())
			logs, err := a.readRuns(req, files)
			if err != nil {
				return err
			}
			ranking := flaky.Rank(logs, req.Quarantine(), packageNamer(req), time.Now())
			return a.showRanking(ranking, jsonFile, markdownFile)
		},
	}
	cmd.Flags().StringVar(&jsonFile, "json", "", "write the ranking as JSON to `FILE`, or to standard output for -")
	cmd.Flags().StringVar(&markdownFile, "markdown", "",
		"write the ranking as Markdown to `FILE`, or to standard output for -")
	return cmd
}

// refuseOverwriting catches "plextest flaky --json *.json", where the flag takes the first result.
func refuseOverwriting(outputs ...string) error {
	for _, output := range outputs {
		// Reading a pipe would block.
		if info, err := os.Stat(output); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if _, err := result.ReadFile(output); err == nil {
			return fault.Usage("%s holds a saved result, which the ranking would replace; name another file", output)
		}
	}
	return nil
}

func (a *app) readRuns(req tiers.Request, files []string) (logs flaky.Logs, err error) {
	if len(files) == 0 {
		store, err := openCache(req.Config)
		if err != nil {
			return nil, err
		}
		return tiers.RecordedRuns(store, req.Config.Root), nil
	}
	old := 0
	for _, file := range files {
		saved, err := result.ReadFile(file)
		if err != nil {
			return nil, fault.Usage("%w", err)
		}
		if identified := logs.AddSaved(saved); !identified {
			old++
		}
	}
	if old > 0 {
		fmt.Fprintf(a.stderr, "plextest: warning: %s not say which code ran, so only retries and repeats count there\n",
			english.Plural(old, "result of an earlier release does", "results of an earlier release do"))
	}
	return logs, nil
}

// packageNamer returns a function that names a Go package by its directory, and any other suite as it is.
func packageNamer(req tiers.Request) func(suite string) string {
	all, err := req.Workspace.Modules()
	debuglog.Dropped(err, "find the modules")
	return func(suite string) string {
		name := suite
		longest := 0
		for _, module := range all {
			if len(module.Path) > longest && result.Within(suite, module.Path) {
				longest = len(module.Path)
				dir := path.Join(repo.Rel(req.Config.Root, module.Dir), suite[longest:])
				name = strings.TrimSuffix("./"+dir, "/.")
			}
		}
		if _, err := os.Stat(req.Config.Abs(name)); err != nil {
			return suite
		}
		return name
	}
}

func (a *app) showRanking(ranking *flaky.Ranking, jsonFile, markdownFile string) error {
	people := a.textOutput(jsonFile)
	if markdownFile == "-" {
		people = a.stderr
	}
	report.WriteRanking(report.DetectTerminal(people, os.Getenv), ranking)
	if err := a.writeJSON(jsonFile, ranking); err != nil || markdownFile == "" {
		return err
	}
	write := func(w io.Writer) error { return report.WriteRankingMarkdown(w, ranking) }
	if markdownFile == "-" {
		return write(a.stdout)
	}
	if err := atomicfile.Write(markdownFile, write); err != nil {
		return fault.Usage("--markdown: cannot write %s: %w", markdownFile, err)
	}
	return nil
}
