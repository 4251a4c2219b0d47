package source

import (
	"io"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"
	"mvdan.cc/sh/v3/syntax"

	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/textfile"
)

// File is one of a repository's files. It is safe for concurrent use.
type File struct {
	// Path is slash-separated and relative to the root.
	Path string
	// Text returns the content as UTF-8 with LF line ends.
	Text func() (string, error)
	// Header returns a Go file as far as its imports.
	Header func() (*GoFile, error)

	absolute string
}

// NewFile returns the file at a slash-separated path from root.
func NewFile(root, relative string) *File {
	absolute := repo.Abs(root, relative)
	f := &File{Path: relative, absolute: absolute}
	f.Text = sync.OnceValues(func() (string, error) {
		data, err := os.ReadFile(absolute)
		return string(textfile.Decode(data)), err
	})
	f.Header = sync.OnceValues(f.parseHeader)
	return f
}

// Dir returns the file's directory, which is "." for the root.
func (f *File) Dir() string { return path.Dir(f.Path) }

// Name returns the last part of the path.
func (f *File) Name() string { return path.Base(f.Path) }

// Under reports whether the file lies in or below a clean, relative directory.
func (f *File) Under(dir string) bool { return dir == "." || strings.HasPrefix(f.Path, dir+"/") }

// IsGo reports whether the go command would look at the file.
func (f *File) IsGo() bool {
	return strings.HasSuffix(f.Path, ".go") && !slices.ContainsFunc(strings.Split(f.Path, "/"), func(part string) bool {
		return part[0] == '.' || part[0] == '_'
	})
}

// IsGoTest reports whether the file holds Go tests.
func (f *File) IsGoTest() bool { return f.IsGo() && strings.HasSuffix(f.Path, "_test.go") }

// YAML returns the content of each document in the file.
func (f *File) YAML() ([]*yaml.Node, error) {
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	return textfile.ParseYAML(text)
}

// Shell returns the file's syntax tree as a Bash script.
func (f *File) Shell() (*syntax.File, error) {
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	return ParseShell(text)
}

// ParseShell reads text as a Bash script, comments included.
func ParseShell(text string) (*syntax.File, error) {
	return syntax.NewParser(syntax.KeepComments(true)).Parse(strings.NewReader(text), "")
}

// Language is the syntax that a file is written in.
type Language string

// The languages that are told apart. Any other file has the empty language.
const (
	Go         Language = "Go"
	Markdown   Language = "Markdown"
	YAML       Language = "YAML"
	TypeScript Language = "TypeScript"
	SQL        Language = "SQL"
	Proto      Language = "proto"
	Shell      Language = "shell"
	Make       Language = "Make"
	Dockerfile Language = "Dockerfile"
	// These three are known only by how they write a comment.
	HashComments  Language = "# comments"
	SlashComments Language = "// comments"
	Markup        Language = "markup"
)

var languageByExtension = map[string]Language{
	".go": Go, ".md": Markdown, ".markdown": Markdown, ".yaml": YAML, ".yml": YAML,
	".ts": TypeScript, ".tsx": TypeScript, ".mts": TypeScript, ".cts": TypeScript,
	".sql": SQL, ".proto": Proto, ".sh": Shell, ".bash": Shell, ".env": Shell, ".mk": Make,
	".dockerfile": Dockerfile, ".dockerignore": HashComments, ".bats": Shell,
	".js": TypeScript, ".jsx": TypeScript, ".mjs": TypeScript, ".cjs": TypeScript,
	".py": HashComments, ".rb": HashComments, ".toml": HashComments,
	".tf": HashComments, ".hcl": HashComments, ".rego": HashComments,
	".ini": HashComments, ".cfg": HashComments, ".conf": HashComments,
	".properties": HashComments, ".graphql": HashComments,
	".gitignore": HashComments, ".gitattributes": HashComments, ".editorconfig": HashComments, ".tpl": HashComments,
	".c": SlashComments, ".h": SlashComments, ".cc": SlashComments, ".cpp": SlashComments,
	".s": SlashComments, ".rs": SlashComments,
	".java": SlashComments, ".css": SlashComments, ".scss": SlashComments, ".jsonc": SlashComments, ".cue": SlashComments,
	".zed": SlashComments, ".mod": SlashComments, ".work": SlashComments,
	".html": Markup, ".xml": Markup, ".svg": Markup,
}

var shellShebang = regexp.MustCompile(`^#!.*[/ ](ba|da|k)?sh\b`)

// Language is decided by the file's name or, for a name with no extension, by its #! line.
func (f *File) Language() Language {
	name := strings.ToLower(f.Name())
	if language, known := languageByExtension[path.Ext(name)]; known {
		return language
	}
	switch stem, _, _ := strings.Cut(name, "."); stem {
	case "makefile", "gnumakefile":
		return Make
	case "dockerfile", "containerfile":
		return Dockerfile
	case name:
		if shellShebang.Match(f.firstBytes()) {
			return Shell
		}
	}
	return ""
}

// IsBinary reports whether the file starts with bytes that no text has.
func (f *File) IsBinary() bool { return slices.Contains(f.firstBytes(), 0) }

// firstBytes avoids reading the whole of what may be a large binary.
func (f *File) firstBytes() []byte {
	file, err := os.Open(f.absolute)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 1024))
	return textfile.Decode(head)
}
