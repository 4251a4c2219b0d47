package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/tiers"
)

func (a *app) scriptCommand() *cobra.Command {
	return a.runsTier(&cobra.Command{
		Use:   "script [names]",
		Short: "Build the binary once and run the *_test.sh scripts against it",
		Long: `Run script.build once, then each *_test.sh under script.dir from the repository's
root, one at a time unless --jobs is given. A script finds the binary in
PLEXTEST_BINARY and a folder of its own in TMPDIR.

Exit status 0 is a pass, 77 a skip and any other a failure. A script with _xfail_
in its name is expected to fail.

A name is a script, a folder, a glob or a part of a script's path.`,
		Example: `  plextest script
  plextest script tls_cert 'proxy_*'
  plextest script --jobs 4 --markdown scripts.md`,
		Args: namesOnly("scripts take no arguments; set variables in script.env"),
	}, &tiers.Options{}, tiers.Script)
}

// namesOnly refuses arguments after --, which the tier would drop.
func namesOnly(cure string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if _, after := splitAtDash(cmd, args); len(after) > 0 {
			return fmt.Errorf("%s after -- cannot be passed on: %s", after[0], cure)
		}
		return nil
	}
}
