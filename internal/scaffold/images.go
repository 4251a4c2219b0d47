package scaffold

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker/dockerfile"
	"github.com/plextest/plextest/internal/repo/source"
)

// testImage matches a name whose tag says that the image is built for tests.
var testImage = regexp.MustCompile(`[a-z0-9][a-z0-9._/-]*:(e2e|test|integration|local)\b[\w.-]*`)

// images enables only the images that a test refers to, since each is built on every run.
func (d *draft) images() {
	dockerfiles := source.Where(d.files, func(file *source.File) bool {
		return file.Language() == source.Dockerfile && !strings.HasPrefix(file.Path, ".")
	})
	if len(dockerfiles) == 0 {
		return
	}
	wanted := d.imagesInTests()
	var used, offered []string
	for _, file := range dockerfiles {
		text, _ := file.Text()
		build, err := dockerfile.Parse(text, nil)
		debuglog.Dropped(err, "parse a Dockerfile", "path", file.Path)
		name := d.nameOf(file)
		i := slices.IndexFunc(wanted, func(image string) bool { return strings.HasPrefix(path.Base(image), name+":") })
		isUnresolved := func(base dockerfile.Reference) bool { return base.Unresolved }
		if i >= 0 && !slices.ContainsFunc(build.Images(), isUnresolved) {
			used = append(used, d.imageEntry(wanted[i], file, build))
			wanted = slices.Delete(wanted, i, i+1)
		} else {
			offered = append(offered, d.imageEntry(name+":test", file, build))
		}
	}
	d.section("# Images that plextest builds before the integration and E2E tiers.")
	d.line("images:")
	for _, entry := range used {
		d.line("  - %s", entry)
	}
	const mostOffered = 3
	for _, entry := range offered[:min(len(offered), mostOffered)] {
		d.line("  # - %s", entry)
	}
	if len(offered) > mostOffered {
		d.line("  # And so on, for %d more.", len(offered)-mostOffered)
	}
}

func (d *draft) imagesInTests() []string {
	var names []string
	for _, file := range d.files {
		inTests := strings.Contains(file.Path, "test") || strings.Contains(file.Path, "e2e") ||
			strings.Contains(file.Path, "integration")
		if inTests && (file.IsGo() || file.Language() == source.YAML) {
			text, _ := file.Text()
			for line := range strings.Lines(text) {
				if strings.Contains(strings.ToLower(line), "image") {
					names = append(names, testImage.FindAllString(line, -1)...)
				}
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

// nameOf returns "api" for Dockerfile.api, api.Dockerfile or api/Dockerfile.
func (d *draft) nameOf(file *source.File) string {
	name := strings.NewReplacer("dockerfile", "", "containerfile", "").Replace(strings.ToLower(file.Name()))
	if name == "" {
		name = strings.ToLower(filepath.Base(d.defaults.Abs(file.Dir())))
	}
	return cmp.Or(strings.Trim(notInName.ReplaceAllString(name, "-"), "-"), "app")
}

func (d *draft) imageEntry(name string, file *source.File, build *dockerfile.File) string {
	entry := "name: " + quote(name)
	isMissing := func(copied string) bool {
		matches, _ := filepath.Glob(filepath.Join(d.defaults.Abs(file.Dir()), copied))
		return len(matches) == 0
	}
	// The context is the file's own directory if everything that it copies is there.
	if file.Dir() != "." && file.Name() == "Dockerfile" && !slices.ContainsFunc(build.Copies, isMissing) {
		return fmt.Sprintf("{%s, context: %s}", entry, quote(file.Dir()))
	}
	if file.Path != "Dockerfile" {
		entry += ", dockerfile: " + quote(file.Path)
	}
	return "{" + entry + "}"
}
