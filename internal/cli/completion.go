package cli

import "github.com/spf13/cobra"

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
	completion.Short, completion.Example = "Print a completion script for a shell", completionExamples["bash"]
	completion.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	for _, shell := range completion.Commands() {
		shell.Example = completionExamples[shell.Name()]
	}
}
