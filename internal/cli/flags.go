package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/tiers"
)

// addReportFlags adds the flags that judge a result and write it to files.
func addReportFlags(flags *pflag.FlagSet, formats []report.Format) {
	for _, format := range formats {
		flags.String(format.Flag(), "", format.Usage)
		config.BindFlag(flags, format.Flag(), format.Key)
	}
	flags.Bool("junit-output", false, "keep the output of passing tests, for the JUnit report")
	flags.Bool("enforce-budgets", false, "exit 4 when a budget is exceeded")
	flags.Bool("fail-on-skip", false, "fail when a test is skipped")
	flags.Bool("fail-on-flaky", false, "fail when a test passes only on a retry")
	bindByName(flags, "junit-output", "enforce-budgets", "fail-on-skip", "fail-on-flaky")
}

// addSelectionFlags adds the flags that narrow a tier's tests.
func addSelectionFlags(flags *pflag.FlagSet, o *tiers.Options) {
	flags.String("shard", "", "take only share `I/N` of the tests, counting from 1")
	flags.String("timings", "", "balance shards by this earlier --json `FILE`")
	bindByName(flags, "shard", "timings")
	flags.BoolVar(&o.Failed, "failed", false, "take only what failed or did not run last time")
	flags.StringVar(&o.Changed, "changed", "", "take only what the changes since the merge base with `REF` can affect")
	flags.Lookup("changed").NoOptDefVal = repo.DefaultRef
	flags.BoolVar(&o.Why, "why", false, "say what has changed for each package that runs")
}

// addTierFlags adds the flags of every command that runs tests.
func addTierFlags(flags *pflag.FlagSet, o *tiers.Options) {
	addReportFlags(flags, report.Formats)
	addSelectionFlags(flags, o)
	flags.IntP("jobs", "j", 0, "run `N` packages, scripts or suites at once")
	flags.Bool("fail-fast", false, "start nothing new after the first failure")
	flags.Int("retries", 0, "try each failed test up to `N` more times")
	flags.Bool("split", false, "spread a slow package's tests over several processes")
	bindByName(flags, "jobs", "fail-fast", "retries", "split")
	flags.BoolVar(&o.NoCache, "no-cache", false, "run every test, whatever is cached")
	flags.BoolVar(&o.Bisect, "bisect", false, "find the earlier tests that each failure depends on")
	flags.Bool("cover", false, "measure the coverage of the tests, and of the programs that they run")
	flags.String("coverprofile", "", "measure it as --cover does, and write one profile to `FILE`")
	bindByName(flags, "cover", "coverprofile")
	flags.Var(&o.Stress, "stress", "repeat the tests N times or for a duration, and give failure rates")
	flags.Bool("require-docker", false, "exit 3 when a tier that uses Docker finds no engine")
	config.BindFlag(flags, "require-docker", "docker.required")
}

func bindByName(flags *pflag.FlagSet, names ...string) {
	for _, name := range names {
		config.BindFlag(flags, name, strings.ReplaceAll(name, "-", "_"))
	}
}

// explainFlagError points a mistyped flag to its spelling, and a go test flag to its place.
func explainFlagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		if strings.Contains(cmd.Use, "go test flags") {
			return fmt.Errorf("unknown flag -%s; go test flags go after --, as in: %s -- -%[1]s", letters, cmd.CommandPath())
		}
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
	return fmt.Errorf("%w%s", err, spelling.Hint("--"+unknown.GetSpecifiedName(), names))
}
