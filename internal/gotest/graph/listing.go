package graph

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// ListArgs returns the arguments of the go command that Loader.List has to run.
func ListArgs() []string {
	var fields []string
	for field := range reflect.TypeFor[Listed]().Fields() {
		fields = append(fields, field.Name)
	}
	return []string{"list", "-e", "-test", "-deps", "-buildvcs=false", "-json=" + strings.Join(fields, ",")}
}

// decode merges what go list says of each test binary into the package under test,
// which leaves one node for each import path.
func decode(listing io.Reader) (map[string]*Package, error) {
	packages := map[string]*Package{}
	var variants []*Package
	for decoder := json.NewDecoder(listing); decoder.More(); {
		p := &Package{}
		if err := decoder.Decode(&p.Listed); err != nil {
			return nil, err
		}
		for i, path := range p.Imports {
			p.Imports[i] = plain(path)
		}
		for from, to := range p.ImportMap {
			p.ImportMap[from] = plain(to)
			if plain(to) == from {
				delete(p.ImportMap, from)
			}
		}
		recompiled := p.Dir != "" && plain(p.ImportPath) != p.ImportPath
		if p.ForTest != "" || p.isTestMain() || recompiled {
			variants = append(variants, p)
		} else {
			packages[p.ImportPath] = p
		}
	}
	for _, variant := range variants {
		fold(variant, packages)
	}
	return packages, nil
}

func fold(variant *Package, packages map[string]*Package) {
	path := plain(variant.ImportPath)
	tested := packages[cmp.Or(variant.ForTest, strings.TrimSuffix(path, ".test"))]
	switch {
	case variant.isTestMain():
		if tested != nil && len(variant.GoFiles) > 0 {
			tested.TestGODEBUG = variant.DefaultGODEBUG
			generated, err := os.ReadFile(variant.GoFiles[0])
			tested.Tests = parseTestIndex(generated)
			if err != nil {
				tested.TestError = err.Error()
			}
		}
	case tested != nil && path == tested.ImportPath+"_test":
		tested.XTestEmbedFiles = variant.EmbedFiles
	case tested != nil && path == tested.ImportPath:
		tested.TestEmbedFiles = slices.DeleteFunc(variant.EmbedFiles, func(name string) bool {
			return slices.Contains(tested.EmbedFiles, name)
		})
	case packages[path] == nil:
		// It is only listed as it is compiled for one test, or for one profile.
		variant.ImportPath = path
		variant.ForTest = ""
		variant.DepOnly = true
		packages[path] = variant
	}
	if tested != nil && variant.Error != nil {
		tested.TestError = cmp.Or(tested.TestError, variant.Error.Err)
	}
}

// plain returns an import path without the binary that it is compiled for.
func plain(path string) string {
	path, _, _ = strings.Cut(path, " [")
	return path
}

func (p *Package) isTestMain() bool {
	return p.Name == "main" && strings.HasSuffix(p.ImportPath, ".test") &&
		(len(p.GoFiles) == 0 || filepath.IsAbs(p.GoFiles[0]))
}

// TestIndex is what a package's generated main will run. Reading it from
// there means that it cannot differ from the binary's own list.
type TestIndex struct {
	// Names holds each test, fuzz target and example once, in running order.
	Names []string
	// Declared is 2 for a name in both the package and its external test package.
	Declared    map[string]int
	HasTestMain bool
}

var (
	indexTable = regexp.MustCompile(`^var (\w+) = \[\]testing\.Internal`)
	indexEntry = regexp.MustCompile(`^\t\{"([^"]+)", _x?test\.`)
)

func parseTestIndex(generated []byte) TestIndex {
	index := TestIndex{Declared: map[string]int{}}
	table := ""
	for line := range bytes.Lines(generated) {
		if entry := indexEntry.FindSubmatch(line); entry != nil && table != "benchmarks" {
			name := string(entry[1])
			index.Declared[name]++
			if index.Declared[name] == 1 {
				index.Names = append(index.Names, name)
			}
		} else if start := indexTable.FindSubmatch(line); start != nil {
			table = string(start[1])
		} else if bytes.HasSuffix(bytes.TrimSpace(line), []byte("test.TestMain(m)")) {
			index.HasTestMain = true
		}
	}
	return index
}
