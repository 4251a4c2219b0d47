package check

import (
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

// A profile's script.dir counts, and so does an entry of script.commands that names the file.
var scriptPlaceRule = Rule{
	Name:        "script-place",
	Doc:         "Every *_test.sh is under script.dir, where the script tier finds it.",
	OnByDefault: true,
	checker:     scriptPlace{},
}

type scriptPlace struct{}

func (scriptPlace) run(p *pass) {
	configs, err := p.configsOfProfiles()
	if err != nil {
		p.err = err
		return
	}
	isScriptTest := func(file *source.File) bool { return strings.HasSuffix(file.Path, config.ScriptSuffix) }
	dir := p.relative(p.config.Script.Dir)
	p.each(isScriptTest, func(file *source.File) {
		runs := func(c *config.Config) bool {
			names := func(command config.ScriptCommand) bool { return strings.Contains(command.Run, file.Name()) }
			return file.Under(p.relative(c.Script.Dir)) || slices.ContainsFunc(c.Script.Commands, names)
		}
		if !slices.ContainsFunc(configs, runs) {
			p.report(file, 1, "this script test is outside "+dir+", so the script tier does not run it",
				"move it there, correct script.dir, or rename the file if it is no test")
		}
	})
}
