package scaffold

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/shell"
	"github.com/plextest/plextest/internal/tiers/script"
)

func (d *draft) script() {
	all := source.Where(d.files, func(file *source.File) bool {
		return strings.HasSuffix(file.Path, script.Suffix) && !strings.HasPrefix(file.Path, ".")
	})
	if len(all) == 0 {
		return
	}
	dir := chooseDir(all, d.defaults.Script.Dir)
	inside, elsewhere := partition(all, dir)
	d.section("script:")
	d.line("  # Holds %s.", english.Plural(len(inside), "script test", ""))
	if len(elsewhere) > 0 {
		d.line("  # Those in %s are not run.", abbreviate(elsewhere))
	}
	d.line("  dir: %s", quote(dir))

	programs, texts := d.programs(), d.shellTexts(dir)
	for _, program := range programs {
		binary := d.pathInScripts(texts, program.name)
		if binary == "" && len(programs) == 1 && strings.Contains(texts, "PLEXTEST_BINARY") {
			binary = "bin/" + program.name
		}
		if binary != "" {
			d.line("  # Built once, before the scripts that call it.")
			d.line("  build: %s", quote(program.build(binary)))
			d.line("  binary: %s", quote(binary))
			return
		}
	}
	if len(programs) > 0 {
		binary := "bin/" + programs[0].name
		d.line("  # If the scripts test a program, build it once before them:")
		d.line("  # build: %s", quote(programs[0].build(binary)))
		d.line("  # binary: %s", quote(binary))
	}
}

// program is a main package, as a folder in its module.
type program struct{ name, module, dir string }

func (p program) build(binary string) string {
	if p.module == "." {
		return shell.Join("go", "build", "-o", binary, strings.TrimSuffix("./"+p.dir, "/."))
	}
	up := strings.Repeat("../", strings.Count(p.module, "/")+1)
	return shell.Join("go", "build", "-C", p.module, "-o", up+binary, "."+strings.TrimPrefix(p.dir, p.module))
}

// programs returns the main packages, those under cmd first.
func (d *draft) programs() []program {
	layout, err := source.NewLayout(d.defaults)
	if err != nil {
		return nil
	}
	var commands, others []program
	for _, file := range source.Where(d.files, (*source.File).IsGo) {
		header, _ := file.Header()
		imported := layout.ImportPath(file.Dir())
		if header.Name.Name != "main" || file.IsGoTest() || imported == "" || !header.Build.Allows(nil, nil) || path.Base(file.Dir()) == "helpers" {
			continue
		}
		found := program{path.Base(majorVersion.ReplaceAllString(imported, "")), layout.ModuleDir(file.Dir()), file.Dir()}
		if strings.Contains("/"+file.Path, "/cmd/") {
			commands = append(commands, found)
		} else {
			others = append(others, found)
		}
	}
	return slices.Compact(append(commands, others...))
}

var majorVersion = regexp.MustCompile(`/v\d+$`)

func (d *draft) shellTexts(dir string) string {
	var texts strings.Builder
	for _, file := range d.files {
		if file.Under(dir) && file.Language() == source.Shell {
			text, _ := file.Text()
			texts.WriteString(text + "\n")
		}
	}
	return texts.String()
}

// pathInScripts returns the path from the root at which scripts call a program.
func (d *draft) pathInScripts(texts, name string) string {
	call := regexp.MustCompile(`(?m)(?:^|[\s"'=(-])(?:\./)?((?:\.|bin|build|dist|out)/` + regexp.QuoteMeta(name) + `)(?:$|[\s"')};])`)
	for _, match := range call.FindAllStringSubmatch(texts, -1) {
		// The program's own folder may have its name.
		if binary := path.Clean(match[1]); !slices.ContainsFunc(d.files, func(file *source.File) bool { return file.Under(binary) }) {
			return binary
		}
	}
	return ""
}
