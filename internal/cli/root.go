// Package cli is the command line: thin commands, and the one place where
// errors and outcomes become exit codes.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/version"
)

// app is what every command shares.
type app struct {
	stdout, stderr io.Writer
	configFile     string
	profiles       []string
	// running is set once cobra has accepted the command line.
	running bool
}

// Run runs one command and returns its exit code. A signal should cancel ctx
// with a Signal as the cause.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	stopLogging, err := debuglog.Open(os.Getenv(debuglog.Variable), stderr)
	if err != nil {
		fmt.Fprintln(stderr, "plextest:", err)
		return int(exitUsage)
	}
	defer stopLogging()
	a := &app{stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !a.running {
		err = fault.Usage("%w\nRun '%s --help' for usage.", err, cmd.CommandPath())
	}
	code, message := exitCodeOfError(ctx, err)
	if message != "" {
		fmt.Fprintln(stderr, "plextest:", message)
	}
	return code
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "plextest",
		Short: "Run a Go repository's whole test pyramid",
		Long: `plextest runs a Go repository's unit, integration, script and E2E tests, and
says whether they passed, whether everything really ran, and where the time went.`,
		Example: `  plextest unit
  plextest unit ./internal/... -- -race -run TestParse
  plextest all --junit junit.xml`,
		Version:          versionLine(),
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(*cobra.Command, []string) { a.running = true },
	}
	root.PersistentFlags().StringVar(&a.configFile, "config", "",
		"use this config `FILE`; its folder is the repository's root")
	root.PersistentFlags().StringSliceVar(&a.profiles, "profile", nil,
		"overlay the config with the profile `NAME`; a+b combines two, and a,b runs them in turn")
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(explainFlagError)
	addGroup(root, "Run tests", a.testCommands()...)
	addGroup(root, "Around a run",
		a.listCommand(), a.reportCommand(), a.flakyCommand(),
		a.precleanCommand(), a.imagesCommand(), a.cacheCommand())
	addGroup(root, "Set up and check", a.initCommand(), a.configCommand(), a.doctorCommand(), a.checkCommand())
	root.AddCommand(&cobra.Command{
		Use:     "version",
		Short:   "Print plextest's version",
		Example: "  plextest version",
		Args:    cobra.NoArgs,
		Run:     func(*cobra.Command, []string) { fmt.Fprintln(a.stdout, "plextest version", root.Version) },
	})
	addCompletion(root)
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, cmd := range commands {
		cmd.GroupID = title
		// Cobra would put this last, where it reads as going after the --.
		cmd.Use = strings.Replace(cmd.Use, " ", " [flags] ", 1)
		root.AddCommand(cmd)
	}
}

func versionLine() string {
	return fmt.Sprintf("%s %s %s/%s", version.Current(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

var completionExamples = map[string]string{
	"bash":       "  source <(plextest completion bash)",
	"zsh":        "  source <(plextest completion zsh)",
	"fish":       "  plextest completion fish | source",
	"powershell": "  plextest completion powershell | Out-String | Invoke-Expression",
}

// addCompletion adds cobra's own command, with examples and a check of its argument.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"})
	completion.Short = "Print a completion script for a shell"
	completion.Example = completionExamples["bash"]
	completion.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	for _, shell := range completion.Commands() {
		shell.Example = completionExamples[shell.Name()]
	}
}
