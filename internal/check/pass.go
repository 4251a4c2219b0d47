package check

import (
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"sync"

	"github.com/moby/buildkit/frontend/dockerfile/parser"
	"go.yaml.in/yaml/v3"
	"mvdan.cc/sh/v3/syntax"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/textfile"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
)

// pass is one rule's run over the repository.
type pass struct {
	*repository
	ctx   context.Context
	rule  string
	scope config.Scope
	// err aborts the whole check.
	err error

	mutex    sync.Mutex
	findings []Finding
	// wasRead has an entry for every in-scope file that each saw. It is true if the rule visited the file.
	wasRead map[string]bool
}

func (p *pass) covers(file *source.File) bool {
	return p.scope.Covers(file.Path) && !p.config.Check.Exclude.Match(file.Path) && !p.config.Exclude.Match(file.Path)
}

// each visits, concurrently, the files in the rule's scope that keep accepts.
func (p *pass) each(keep func(*source.File) bool, visit func(*source.File)) {
	source.Each(p.ctx, p.files, func(file *source.File) {
		if !p.covers(file) {
			return
		}
		kept := keep(file)
		p.mutex.Lock()
		p.wasRead[file.Path] = p.wasRead[file.Path] || kept
		p.mutex.Unlock()
		if kept {
			visit(file)
		}
	})
}

// eachHeader visits the Go files in scope that some build can include.
func (p *pass) eachHeader(visit func(*source.File, *source.GoFile)) {
	p.each((*source.File).IsGo, func(file *source.File) {
		if header, err := file.Header(); !header.Build.Ignored() && p.readable(file, err) {
			visit(file, header)
		}
	})
}

// report records a finding, unless it is out of scope or ignored by a directive.
func (p *pass) report(file *source.File, line int, problem, cure string) {
	if !p.covers(file) {
		return
	}
	if ignored, hint := p.ignored(file, p.rule, line); !ignored {
		p.add(Finding{file.Path, line, p.rule, problem, cure + hint})
	}
}

// reportConfig records a finding at the line that set a key.
func (p *pass) reportConfig(key, problem, cure string) {
	origin := p.config.Origin(key)
	line := origin.Line
	if origin.Kind != config.FromFile {
		problem += " (set by " + origin.String() + ")"
		line = 0
	} else if file := p.byPath[p.configPath]; file != nil {
		if ignored, _ := p.ignored(file, p.rule, line); ignored {
			return
		}
	}
	p.add(Finding{p.configPath, max(line, 1), p.rule, problem, cure})
}

func (p *pass) add(finding Finding) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.findings = append(p.findings, finding)
}

// key returns the full name of one of the rule's own keys.
func (p *pass) key(name string) string { return "check.rules." + p.rule + "." + name }

// requireMatches reports each glob that matches no file, since a misspelt path makes a rule that cannot fail.
func (p *pass) requireMatches(key string, globs config.Globs) {
	for i, glob := range globs {
		if !slices.ContainsFunc(p.files, func(file *source.File) bool { return globs[i : i+1].Match(file.Path) }) {
			problem := fmt.Sprintf("%q matches no file, so the rule checks nothing there", glob)
			cure := "correct it or remove it (paths start at the root, and **/ stands for any folder)"
			p.reportConfig(fmt.Sprintf("%s.%d", key, i), problem, cure)
		}
	}
}

// requireRelevantFiles reports each of the rule's paths that matches only files which the rule skipped.
func (p *pass) requireRelevantFiles() {
	for i, glob := range p.scope.Paths {
		matched := false
		read := false
		for file, wasRead := range p.wasRead {
			if p.scope.Paths[i : i+1].Match(file) {
				matched = true
				read = read || wasRead
			}
		}
		if matched && !read {
			problem := fmt.Sprintf("%q matches only files of a kind that the rule does not read, so they go unread", glob)
			p.reportConfig(fmt.Sprintf("%s.%d", p.key("paths"), i), problem, "correct it or remove it")
		}
	}
}

// unreadable is the name under which all rules report a file that they cannot
// read or parse, so that it is reported once.
const unreadable = "unreadable"

// readable returns true if err, from reading or parsing file, is nil. Otherwise it records a finding.
func (p *pass) readable(file *source.File, err error) bool {
	if err == nil {
		return true
	}
	line := 1
	cause := err.Error()
	cure := "correct it, or name the file in check.exclude"
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		line = list[0].Pos.Line
		cause = "not valid Go: " + list[0].Msg
	} else if parse, ok := errors.AsType[syntax.ParseError](err); ok {
		line = int(parse.Pos.Line())
		cause = "not valid Bash: " + parse.Text
	} else if parse, ok := errors.AsType[*parser.LocationError](err); ok {
		line = parse.Locations[0][0].Start.Line
		cause = "not a valid Dockerfile: " + cause
	} else if open, ok := errors.AsType[*fs.PathError](err); ok {
		cause = open.Err.Error()
		cure = "make the file readable, or name it in check.exclude"
	} else if parse, ok := errors.AsType[*textfile.YAMLError](err); ok {
		line = parse.Line
		cause = "not valid YAML: " + parse.Cause
	}
	if ignored, hint := p.ignored(file, unreadable, line); !ignored {
		p.add(Finding{file.Path, max(line, 1), unreadable, cause, cure + hint})
	}
	return false
}

var templateAction = regexp.MustCompile(`(?s)\{\{.*?\}\}`)

// documents parses a YAML file. A template may be invalid YAML without being reported.
func (p *pass) documents(file *source.File) []*yaml.Node {
	documents, err := file.YAML()
	if text, _ := file.Text(); err != nil && !templateAction.MatchString(text) {
		p.readable(file, err)
	}
	return documents
}

// repository is what the rules share.
type repository struct {
	*source.Layout
	config     *config.Config
	configPath string
	files      []*source.File
	byPath     map[string]*source.File
	byDir      map[string][]*source.File
	suites     func() ([]chainsaw.Suite, error)
	// directives caches the ignoreDirectives of each file that had a finding, by path.
	directives sync.Map
}

func openRepository(ctx context.Context, c *config.Config) (*repository, error) {
	files, err := source.List(ctx, c.Root)
	if err != nil {
		return nil, err
	}
	r := &repository{
		config:     c,
		configPath: config.FileName,
		files:      files,
		byPath:     map[string]*source.File{},
		byDir:      map[string][]*source.File{},
		suites:     sync.OnceValues(func() ([]chainsaw.Suite, error) { return chainsaw.InRepository(ctx, c) }),
	}
	if c.File != "" {
		r.configPath = r.relative(c.File)
	}
	for _, file := range files {
		r.byPath[file.Path] = file
		r.byDir[file.Dir()] = append(r.byDir[file.Dir()], file)
	}
	r.Layout, err = source.NewLayout(c)
	return r, err
}

// configsOfProfiles returns the current config, followed by that under each profile and each entry of the matrix.
func (r *repository) configsOfProfiles() ([]*config.Config, error) {
	names := slices.Collect(maps.Keys(r.config.Profiles))
	for _, entry := range r.config.Matrix {
		if entry.Profile() != "" {
			names = append(names, entry.Profile())
		}
	}
	slices.Sort(names)
	configs := []*config.Config{r.config}
	for _, name := range slices.Compact(names) {
		c, err := r.config.WithProfile(name)
		if err != nil {
			return nil, err
		}
		configs = append(configs, c)
	}
	return configs, nil
}

// e2eDirs returns e2e.dir and e2e.suites, relative to the root.
func (r *repository) e2eDirs() []string {
	dirs := []string{r.relative(r.config.E2E.Dir)}
	for _, dir := range r.config.E2E.Suites {
		dirs = append(dirs, r.relative(dir))
	}
	return dirs
}

// relative converts a path from the config to the form of source.File.Path.
func (r *repository) relative(name string) string {
	return repo.Rel(r.config.Root, r.config.Abs(name))
}
