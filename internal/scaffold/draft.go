// Package scaffold generates a first plextest.yaml from a repository's files.
package scaffold

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
)

// Draft returns a config for the repository at defaults.Root. It sets what the
// files make certain, and offers each guess in a comment.
func Draft(ctx context.Context, defaults *config.Config) ([]byte, error) {
	files, err := source.List(ctx, defaults.Root)
	if err != nil {
		return nil, err
	}
	found, err := modules.Find(defaults.Root, "off")
	if err != nil {
		return nil, err
	}
	layout, err := source.NewLayout(defaults)
	if err != nil {
		return nil, err
	}
	d := &draft{defaults: defaults, files: files, layout: layout}
	d.line("# Only what differs from the defaults belongs here; plextest init --defaults lists them.")
	d.line("version: %d", config.FormatVersion)
	d.modules(found)
	tests := d.surveyGoTests()
	d.unit(tests)
	d.integration(tests)
	d.script()
	if err := d.e2e(ctx, tests); err != nil {
		return nil, err
	}
	d.profiles(tests)
	d.images()
	d.check(tests)
	return []byte(d.text.String()), ctx.Err()
}

type draft struct {
	defaults *config.Config
	files    []*source.File
	layout   *source.Layout
	text     strings.Builder
}

// line writes one line. It replaces unprintable characters, so that a newline in a file name cannot end a comment.
func (d *draft) line(format string, args ...any) {
	d.text.WriteString(strings.Map(func(r rune) rune {
		if !strconv.IsPrint(r) {
			return '?'
		}
		return r
	}, fmt.Sprintf(format, args...)) + "\n")
}

func (d *draft) section(format string, args ...any) {
	d.line("")
	d.line(format, args...)
}

// block writes a list on one line if it fits, and otherwise one item per line.
func (d *draft) block(key string, items []string) {
	const widest = 80
	if len(list(items)) <= widest {
		d.line("  %s: %s", key, list(items))
		return
	}
	d.line("  %s:", key)
	for _, item := range items {
		d.line("    - %s", quote(item))
	}
}

func (d *draft) modules(found []*modules.Module) {
	var dirs []string
	for _, module := range found {
		if module.Dir == d.defaults.Root {
			dirs = append(dirs, "the root")
		} else {
			dirs = append(dirs, repo.Rel(d.defaults.Root, module.Dir))
		}
	}
	switch len(found) {
	case 0:
		d.section("# No Go module was found. The unit tier takes each one that is added.")
	case 1:
		d.section("# The unit tier tests the module %s.", found[0].Path)
	default:
		d.section("# The unit tier tests all %d modules:", len(found))
		d.line("# %s.", abbreviate(dirs))
	}
}

func (d *draft) check(tests goTests) {
	d.section("check:")
	d.line("  rules:")
	if tests.belowHeaders {
		d.line("    # Tagged files have comments above the tag.")
		d.line("    tag-line: {allow_header: true}")
	}
	if len(tests.otherTags) > 0 {
		d.line("    # The tests behind these tags run only with their profile.")
		d.line("    hidden-tag: {known_tags: %s}", list(tests.otherTags))
	}
	const mostListed = 8
	if untagged := d.untaggedFixtures(tests); len(untagged) > mostListed {
		d.line("    # %d files start containers or envtest with no tag.", len(untagged))
		d.line("    integration-tag: false")
	} else if len(untagged) > 0 {
		d.line("    # These start containers or envtest with no tag. The rule keeps more from joining them.")
		d.line("    integration-tag: {exclude: %s}", list(untagged))
	}
	d.line("    # More rules; plextest check --rule NAME tries one out.")
	d.line("    # white-box: {}")
	d.line("    # package-tests: {}")
	d.line("    # integration-style: {}")
}

// abbreviate lists only the first few names, to keep a comment short.
func abbreviate(names []string) string {
	const most = 4
	if len(names) > most+1 {
		names = append(names[:most:most], fmt.Sprintf("%d more", len(names)-most))
	}
	return english.WordSeries(names, "and")
}

// quote writes text so that YAML reads it back, inside a [list] too.
func quote(text string) string {
	var read []any
	err := yaml.Unmarshal([]byte("["+text+"]"), &read)
	if err == nil && len(read) == 1 && read[0] == text && strconv.CanBackquote(text) {
		return text
	}
	return strconv.Quote(text)
}

func list(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = quote(text)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// Save writes the config file of c's repository, unless there is one.
func Save(c *config.Config, text []byte) (path string, err error) {
	path = cmp.Or(c.File, c.Abs(config.FileName))
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, os.ErrExist) {
		return "", fault.Usage("%s exists, and is left as it is; to see what init would write, add --dry-run", path)
	}
	if err != nil {
		return "", fault.Environment("%w; to print the config instead, add --dry-run", err)
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Close()); err != nil {
		// A partial file would block the next attempt.
		debuglog.Dropped(os.Remove(path), "remove a partly written config", "path", path)
		return "", fault.Environment("cannot write %s: %w", path, err)
	}
	return path, nil
}
