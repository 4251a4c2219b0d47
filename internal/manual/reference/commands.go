package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/cli"
)

var flagColumns = []string{"Flag", "Meaning"}

func writeCommands(p *page) error {
	root := cli.Commands()
	p.paragraph("# Commands and flags")
	p.paragraph("This page has the text of `plextest COMMAND --help`, for every command.")
	var index [][]string
	var testCommands []*cobra.Command
	for _, cmd := range root.Commands() {
		index = append(index, []string{"[" + code(cmd.Name()) + "](#plextest-" + cmd.Name() + ")", prose(cmd.Short)})
		if cmd.GroupID == root.Groups()[0].ID {
			testCommands = append(testCommands, cmd)
		}
	}
	p.table([]string{"Command", "What it does"}, index)

	p.paragraph("## Flags of every command")
	p.table(flagColumns, flagRows(root.PersistentFlags()))
	shared := sharedFlags(testCommands)
	p.paragraph("## Flags of every command that runs tests")
	p.table(flagColumns, shared)

	for _, cmd := range root.Commands() {
		writeCommand(p, cmd)
		rows := flagRows(cmd.LocalFlags())
		if slices.Contains(testCommands, cmd) {
			p.paragraph("It has the [flags of every command that runs tests](#flags-of-every-command-that-runs-tests).")
			rows = slices.DeleteFunc(rows, func(row []string) bool { return hasRow(shared, row) })
		}
		p.table(flagColumns, rows)
	}
	return nil
}

func writeCommand(p *page, cmd *cobra.Command) {
	p.paragraph("## " + cmd.CommandPath())
	p.codeBlock("text", cmd.UseLine())
	for text := range strings.SplitSeq(strings.TrimSpace(cmp.Or(cmd.Long, cmd.Short+".")), "\n\n") {
		// Columns that were aligned with spaces stay aligned.
		if strings.Contains(text, "  ") {
			p.codeBlock("text", text)
		} else {
			p.paragraph(prose(text))
		}
	}
	p.codeBlock("sh", strings.ReplaceAll(strings.TrimSpace(cmd.Example), "\n  ", "\n"))
	var rows [][]string
	for _, sub := range cmd.Commands() {
		rows = append(rows, []string{code(sub.CommandPath()), prose(sub.Short)})
	}
	p.table([]string{"Subcommand", "What it does"}, rows)
}

func flagRows(flags *pflag.FlagSet) [][]string {
	var rows [][]string
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		name := "--" + flag.Name
		if flag.Shorthand != "" {
			name = "-" + flag.Shorthand + ", " + name
		}
		value, usage := pflag.UnquoteUsage(flag)
		switch {
		case value != "" && flag.NoOptDefVal != "":
			name += "[=" + value + "]"
		case value != "":
			name += " " + value
		}
		rows = append(rows, []string{code(name), prose(usage)})
	})
	return rows
}

// sharedFlags returns the flags that all the commands have, with the same meaning.
func sharedFlags(commands []*cobra.Command) [][]string {
	shared := flagRows(commands[0].LocalFlags())
	for _, cmd := range commands[1:] {
		own := flagRows(cmd.LocalFlags())
		shared = slices.DeleteFunc(shared, func(row []string) bool { return !hasRow(own, row) })
	}
	return shared
}

func hasRow(rows [][]string, row []string) bool {
	return slices.ContainsFunc(rows, func(other []string) bool { return slices.Equal(other, row) })
}
