package cli

import (
	"io"

	"github.com/spf13/cobra"
)

// Commands returns the tree of commands, for the generator of the manual's reference.
func Commands() *cobra.Command {
	a := &app{stdout: io.Discard, stderr: io.Discard}
	return a.rootCommand()
}
