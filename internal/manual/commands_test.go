package manual

import (
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/cli"
)

var (
	// invocation matches plextest where a command can start, and captures the subcommand and its arguments.
	invocation = regexp.MustCompile(`(?m)(?:^|\$ |- |run: |exec |\["|<\(|=\S+ |bin/) *` +
		`plextest ([a-z0-9]+)\b([^\n#|;]*)`)
	longFlag = regexp.MustCompile(`(?:^|\s)(--[a-z][a-z-]*)`)
)

// helpOf returns a subcommand's help, and whether there is such a subcommand.
func helpOf(t *testing.T, command string) (string, bool) {
	var help strings.Builder
	code := cli.Run(t.Context(), []string{command, "--help"}, &help, io.Discard)
	return help.String(), code == 0
}

func TestCommandsAndTheirFlagsExist(t *testing.T) {
	eachPage(t, func(t *testing.T, _ string, page *Page) {
		texts := slices.Clone(page.Spans)
		for _, block := range page.Blocks {
			if block.Language == "sh" || block.Language == "yaml" {
				texts = append(texts, block.Text)
			}
		}
		for _, match := range invocation.FindAllStringSubmatch(strings.Join(texts, "\n"), -1) {
			help, exists := helpOf(t, match[1])
			if !exists {
				t.Errorf("plextest has no command %s", match[1])
				continue
			}
			own, _, _ := strings.Cut(match[2], " -- ")
			for _, flag := range longFlag.FindAllStringSubmatch(own, -1) {
				if !regexp.MustCompile(`(?m)^ +(-\w, )?` + flag[1] + `[ \[]`).MatchString(help) {
					t.Errorf("plextest %s has no flag %s", match[1], flag[1])
				}
			}
		}
	})
}
