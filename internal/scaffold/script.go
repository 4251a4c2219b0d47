package scaffold

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/shell"
)

func (d *draft) script() {
	isBats := func(file *source.File) bool { return strings.HasSuffix(file.Path, ".bats") }
	all := source.Where(d.files, func(file *source.File) bool {
		return (strings.HasSuffix(file.Path, config.ScriptSuffix) || isBats(file)) && !strings.HasPrefix(file.Path, ".")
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
	if slices.ContainsFunc(inside, isBats) {
		d.line("  bats: true")
	}
	texts := d.textsWithSourced(inside)
	workdir := "."
	if d.startInOwnDir(texts, dir) {
		workdir = dir
		d.line("  # The scripts name files from their own folder.")
		d.line("  workdir: %s", quote(dir))
	}

	programs := d.layout.Programs(d.files)
	for _, program := range programs {
		binary := d.pathInScripts(texts, workdir, program.Name)
		if binary == "" && len(programs) == 1 && strings.Contains(texts, "PLEXTEST_BINARY") {
			binary = "bin/" + program.Name
		}
		if binary != "" {
			d.line("  # Built once, before the scripts that call it.")
			d.line("  build: %s", quote(buildCommand(program, binary)))
			d.line("  binary: %s", quote(binary))
			return
		}
	}
	if len(programs) > 0 {
		// The likeliest is the one that the scripts mention most often.
		likeliest := slices.MaxFunc(programs, func(a, b source.Program) int {
			return mentions(texts, a) - mentions(texts, b)
		})
		binary := "bin/" + likeliest.Name
		if likeliest.Dir == "." {
			binary = likeliest.Name
		}
		d.line("  # If the scripts test a program, build it once before them:")
		d.line("  # build: %s", quote(buildCommand(likeliest, binary)))
		d.line("  # binary: %s", quote(binary))
	}
}

func mentions(texts string, program source.Program) int {
	return len(regexp.MustCompile(`\b`+regexp.QuoteMeta(program.Name)+`\b`).FindAllStringIndex(texts, -1))
}

func buildCommand(p source.Program, binary string) string {
	if p.ModuleDir == "." {
		return shell.Join("go", "build", "-o", binary, strings.TrimSuffix("./"+p.Dir, "/."))
	}
	up := strings.Repeat("../", strings.Count(p.ModuleDir, "/")+1)
	return shell.Join("go", "build", "-C", p.ModuleDir, "-o", up+binary, "."+strings.TrimPrefix(p.Dir, p.ModuleDir))
}

var (
	commentLine = regexp.MustCompile(`(?m)^\s*#.*$`)
	sourcedName = regexp.MustCompile(`(?m)(?:^|[;&])\s*(?:\.|source|load)\s+(?:[^;&|\n]*/)?["']?([\w.-]+)`)
	// A path that starts with neither a variable nor a slash.
	relativeOperand = regexp.MustCompile(`(?m)(?:\bgo run|(?:^|[;&])\s*(?:\.|source))\s+["']?([\w.][\w./-]*)`)
)

// textsWithSourced joins the tests and the files that they source, without their comments.
// Other scripts in the directory, such as a demo's, say nothing about the tests.
func (d *draft) textsWithSourced(tests []*source.File) string {
	var texts strings.Builder
	files := slices.Clone(tests)
	for i := 0; i < len(files); i++ {
		text, _ := files[i].Text()
		text = commentLine.ReplaceAllString(text, "")
		texts.WriteString(text + "\n")
		for _, match := range sourcedName.FindAllStringSubmatch(text, -1) {
			files = append(files, source.Where(d.files, func(file *source.File) bool {
				sameName := strings.TrimSuffix(file.Name(), ".bash") == strings.TrimSuffix(match[1], ".bash")
				return sameName && file.Under(path.Dir(files[i].Dir())) && !slices.Contains(files, file)
			})...)
		}
	}
	return texts.String()
}

// startInOwnDir reports whether the scripts run or source a path that exists only from dir.
func (d *draft) startInOwnDir(texts, dir string) bool {
	return slices.ContainsFunc(relativeOperand.FindAllStringSubmatch(texts, -1), func(match []string) bool {
		return d.exists(path.Join(dir, match[1])) && !d.exists(path.Clean(match[1]))
	})
}

func (d *draft) exists(name string) bool {
	return slices.ContainsFunc(d.files, func(file *source.File) bool { return file.Path == name || file.Under(name) })
}

// pathInScripts returns the path from the root at which scripts call a program.
func (d *draft) pathInScripts(texts, workdir, name string) string {
	call := regexp.MustCompile(`(?m)(?:^|[\s"'=(-])` +
		`((?:\.\.?/)*(?:\.\.?|bin|build|dist|out)/` + regexp.QuoteMeta(name) + `)` +
		`(?:$|[\s"')};])`)
	for _, match := range call.FindAllStringSubmatch(texts, -1) {
		// The program's own directory may have its name.
		if binary := path.Join(workdir, match[1]); !strings.HasPrefix(binary, "../") && !d.exists(binary) {
			return binary
		}
	}
	return ""
}
