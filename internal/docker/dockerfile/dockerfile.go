// Package dockerfile reads which images and files a Dockerfile builds from.
package dockerfile

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/moby/buildkit/frontend/dockerfile/parser"
	"github.com/moby/buildkit/frontend/dockerfile/shell"
)

// File is a parsed Dockerfile.
type File struct {
	// Copies are the paths that COPY reads from the build context.
	Copies []string
	// stages holds each stage's references: its FROM first, and then what it copies or mounts from.
	stages [][]Reference
	names  []string
	text   string
}

// Reference is an instruction's reference to an image or stage, with build arguments expanded.
type Reference struct {
	Name string
	Line int
	// Unresolved says that the name depends on a build argument that has no value.
	Unresolved bool

	// written is the reference as the file has it, and lastLine the end of its instruction.
	written  string
	lastLine int
}

var fromFlag = regexp.MustCompile(`(?i)^--(?:mount=(?:.*,)?)?from=([^,]+)`)

// Parse reads a Dockerfile as a build with these arguments would. An error
// carries a *parser.LocationError, and comes with an empty File.
func Parse(text string, buildArgs map[string]string) (*File, error) {
	f := &File{text: text}
	parsed, err := parser.Parse(strings.NewReader(text))
	if err != nil {
		return f, err
	}
	args := arguments{shell.NewLex(parsed.EscapeToken), map[string]Reference{}}
	for _, node := range parsed.AST.Children {
		var words []string
		for word := node.Next; word != nil; word = word.Next {
			words = append(words, word.Value)
		}
		keyword := strings.ToUpper(node.Value)
		last := len(f.stages) - 1
		switch {
		case keyword == "ARG" && last < 0:
			args.declare(words, buildArgs)
		case keyword == "FROM" && len(words) > 0:
			f.stages = append(f.stages, []Reference{args.reference(words[0], node)})
			f.names = append(f.names, "")
			if len(words) == 3 {
				f.names[last+1] = strings.ToLower(words[2])
			}
		case (keyword == "COPY" || keyword == "RUN") && last >= 0:
			for _, flag := range node.Flags {
				if match := fromFlag.FindStringSubmatch(flag); match != nil {
					f.stages[last] = append(f.stages[last], args.reference(match[1], node))
				}
			}
			fromContext := len(node.Heredocs) == 0 && !slices.ContainsFunc(node.Flags, fromFlag.MatchString)
			if keyword == "COPY" && len(words) > 1 && fromContext {
				f.Copies = append(f.Copies, words[:len(words)-1]...)
			}
		}
	}
	return f, nil
}

// stageOf returns the stage that a stage's nth reference refers to, or -1 if it refers to an image.
func (f *File) stageOf(stage, n int) int {
	name := strings.ToLower(f.stages[stage][n].Name)
	if n == 0 {
		return slices.Index(f.names[:stage], name)
	}
	if index, err := strconv.Atoi(name); err == nil {
		return index
	}
	return slices.Index(f.names, name)
}

// Images returns the references, in any stage, that are unresolved or certainly to an image.
// A bare word after from= is left out, since it may be a named build context.
func (f *File) Images() (images []Reference) {
	for stage, references := range f.stages {
		for n, r := range references {
			isImage := f.stageOf(stage, n) < 0 && (n == 0 || strings.ContainsAny(r.Name, ":/"))
			if r.Unresolved || isImage {
				images = append(images, r)
			}
		}
	}
	return images
}

// ImagesFor returns the images that building a target may read. An empty target is the last stage.
func (f *File) ImagesFor(target string) (images []string) {
	visited := map[int]bool{}
	var visit func(int)
	visit = func(stage int) {
		if stage < 0 || stage >= len(f.stages) || visited[stage] {
			return
		}
		visited[stage] = true
		for n, r := range f.stages[stage] {
			if other := f.stageOf(stage, n); other >= 0 {
				visit(other)
			} else if r.Name != "" && r.Name != "scratch" && !slices.Contains(images, r.Name) {
				images = append(images, r.Name)
			}
		}
	}
	if target == "" {
		visit(len(f.stages) - 1)
	} else {
		visit(slices.Index(f.names, strings.ToLower(target)))
	}
	return images
}

// Rename returns the file's text with other names for some images. newName returns "" for one that stays.
func (f *File) Rename(newName func(image string) string) string {
	lines := strings.SplitAfter(f.text, "\n")
	for stage, references := range f.stages {
		for n, r := range references {
			if f.stageOf(stage, n) >= 0 {
				continue
			}
			if name := newName(r.Name); name != "" {
				r.replace(lines[r.Line-1:min(r.lastLine, len(lines))], name)
			}
		}
	}
	return strings.Join(lines, "")
}

// replace changes the first word in the instruction's lines that is the reference.
func (r Reference) replace(lines []string, name string) {
	word := regexp.MustCompile(`(?:^|\s|(?i:from)=["']?)(` + regexp.QuoteMeta(r.written) + `)(?:[\s,"'\\]|$)`)
	for i, line := range lines {
		match := word.FindStringSubmatchIndex(line)
		if match != nil && !strings.HasPrefix(strings.TrimSpace(line), "#") {
			lines[i] = line[:match[2]] + name + line[match[3]:]
			return
		}
	}
}

// arguments are the ARGs declared before the first FROM. Only those can be part of an image's name.
type arguments struct {
	lexer  *shell.Lex
	values map[string]Reference
}

func (a arguments) Keys() []string { return slices.Collect(maps.Keys(a.values)) }

func (a arguments) Get(name string) (string, bool) {
	value, set := a.values[name]
	return value.Name, set
}

func (a arguments) declare(declarations []string, given map[string]string) {
	for _, declaration := range declarations {
		name, fallback, hasDefault := strings.Cut(declaration, "=")
		if value, ok := given[name]; ok {
			a.values[name] = Reference{Name: value}
		} else if hasDefault {
			a.values[name] = a.expand(fallback)
		}
	}
}

func (a arguments) reference(word string, instruction *parser.Node) Reference {
	r := a.expand(word)
	r.Line = instruction.StartLine
	r.lastLine = instruction.EndLine
	r.written = word
	return r
}

func (a arguments) expand(word string) Reference {
	expanded, err := a.lexer.ProcessWordWithMatches(word, a)
	unresolved := err != nil
	for name := range expanded.Unmatched {
		hasDefault := strings.Contains(word, "${"+name+":-") || strings.Contains(word, "${"+name+"-")
		unresolved = unresolved || !hasDefault
	}
	for name := range expanded.Matched {
		unresolved = unresolved || a.values[name].Unresolved
	}
	return Reference{Name: expanded.Result, Unresolved: unresolved}
}
