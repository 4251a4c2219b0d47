package gotest

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/reach"
)

// lastPass is the latest result that a checkout has stored for a package.
type lastPass struct {
	Key string
	At  time.Time
}

func (e *Run) lastPasses() *cache.Table[string, lastPass] {
	return cache.OpenTable[string, lastPass](e.Cache, "passes")
}

// JustEdited reports whether a file of the package is newer than its last pass.
func (e *Run) JustEdited(p *Package) bool {
	last, known := e.lastPasses().Get(p.Suite)
	return known && p.Loaded() && slices.ContainsFunc(p.node.Paths(p.node.GoFiles, p.node.TestGoFiles, p.node.XTestGoFiles), func(path string) bool {
		return p.target.source.files.File(path).Changed > last.At.UnixNano()
	})
}

// explain works out under --why what makes a package's tests run.
func (e *Run) explain(p *packageRun, why func() string) {
	if e.Why && p.HasTestFiles() {
		p.why = why()
	}
}

func (e *Run) sayWhy(p *packageRun) {
	if p.why != "" && !p.cached() {
		e.Emit.Note("%s: %s", p.Suite, p.why)
	}
}

// partsName is the file in a result's entry that only --why reads.
const partsName = "parts"

// parts are digests by the names that a person knows things by.
type parts map[string]digest.Digest

func (e *Engine) codeParts(p *Package, model *reach.Model) parts {
	named := parts{}
	for name, part := range model.Parts(p.node) {
		if filepath.IsAbs(name) {
			named[e.relative(name)] = part
		} else {
			named["the package "+name] = part
		}
	}
	return named
}

// earlierParts holds those of the code, and those of each input that covers many things.
type earlierParts struct {
	Code   parts
	Inputs map[string]parts
}

func (e *Run) writeParts(ctx context.Context, p *packageRun, record *cachedResult, dir string) error {
	if !p.HasTestFiles() {
		return nil
	}
	all := earlierParts{e.codeParts(p.Package, p.target.model), map[string]parts{}}
	for _, input := range record.Inputs {
		if covered := e.inputs.Parts(ctx, input, e.testEnv(p.Package)); len(covered) > 0 {
			all.Inputs[input.String()] = covered
		}
	}
	var data bytes.Buffer
	return errors.Join(gob.NewEncoder(&data).Encode(all), os.WriteFile(filepath.Join(dir, partsName), data.Bytes(), 0o666))
}

func (e *Run) readParts(key string) (all earlierParts, found bool) {
	entry, err := cache.ReadEntry(e.Cache.Entry(cache.Results, key), &cachedResult{})
	if err != nil {
		return all, false
	}
	data, err := entry.Read(partsName)
	return all, err == nil && gob.NewDecoder(bytes.NewReader(data)).Decode(&all) == nil
}

// whatChanged compares a package with its last pass. input has changed, if it is not nil.
func (e *Run) whatChanged(ctx context.Context, p *packageRun, input *inputs.Input) string {
	key := p.keys.local(p.slot.key)
	if input != nil {
		earlier, _ := e.readParts(key)
		if covered := earlier.Inputs[input.String()]; covered != nil {
			return cmp.Or(differences(covered, e.inputs.Parts(ctx, *input, e.testEnv(p.Package))), input.String()) + " changed, which its tests may read"
		}
		return input.String() + " changed, which its tests read"
	}
	last, _ := e.lastPasses().Get(p.Suite)
	earlier, found := e.readParts(last.Key)
	switch changed := differences(earlier.Code, e.codeParts(p.Package, p.target.model)); {
	case !found:
		return "no earlier pass is in the cache"
	case last.Key == key:
		return "its last pass has expired or is damaged"
	case changed != "":
		return changed + " changed"
	}
	return "the flags, the selected tests, the toolchain or something else in its binary changed"
}

// differences names the first few parts that differ, files before packages.
func differences(before, after parts) string {
	const most = 3
	var names []string
	for name, part := range before {
		if after[name] != part {
			names = append(names, name)
		}
	}
	for name := range maps.Keys(after) {
		if _, known := before[name]; !known {
			names = append(names, name)
		}
	}
	words := func(name string) int { return strings.Count(name, " ") }
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(cmp.Compare(words(a), words(b)), cmp.Compare(a, b)) })
	if len(names) > most {
		names = append(names[:most], fmt.Sprint(len(names)-most, " more"))
	}
	return english.WordSeries(names, "and")
}
