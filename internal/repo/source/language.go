package source

import (
	"io"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/plextest/plextest/internal/config"
)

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
)

var languageByExtension = map[string]Language{
	".go": Go, ".md": Markdown, ".markdown": Markdown, ".yaml": YAML, ".yml": YAML,
	".ts": TypeScript, ".tsx": TypeScript, ".mts": TypeScript, ".cts": TypeScript,
	".sql": SQL, ".proto": Proto, ".sh": Shell, ".bash": Shell, ".env": Shell, ".mk": Make,
	".dockerfile": Dockerfile, ".dockerignore": "",
}

var shellShebang = regexp.MustCompile(`^#!.*[/ ](ba|da|k)?sh\b`)

// Language goes by the file's name or, for a name with no extension, by its #! line.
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

// firstBytes spares reading the whole of what may be a large binary.
func (f *File) firstBytes() []byte {
	file, err := os.Open(f.absolute)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 128))
	return config.DecodeText(head)
}
