package passcache

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/inputs"
)

// Parts are digests by the names that a person knows things by.
type Parts map[string]digest.Digest

// partsName is the file in a pass's entry that only Explain reads.
const partsName = "parts"

// savedParts holds the parts of the key, and those of each input that covers many things.
type savedParts struct {
	Key    Parts
	Inputs map[inputs.Input]Parts
}

func (p *Package) keyParts() Parts {
	parts := p.Key.parts()
	if p.CodeParts != nil {
		maps.Copy(parts, p.CodeParts())
	}
	return parts
}

func (c *Cache) writeParts(ctx context.Context, p *Package, recorded []inputs.Input, dir string) error {
	if !p.HasTestFiles {
		return nil
	}
	saved := savedParts{Key: p.keyParts(), Inputs: map[inputs.Input]Parts{}}
	for _, input := range recorded {
		if covered := c.Inputs.Parts(ctx, input, p.Env); len(covered) > 0 {
			saved.Inputs[input] = covered
		}
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(saved); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, partsName), data.Bytes(), 0o666)
}

func (c *Cache) readParts(key string) (saved savedParts, found bool) {
	entry, err := cache.ReadEntry(c.Local.Entry(cache.Results, key), &record{})
	if err != nil {
		return saved, false
	}
	data, err := entry.Read(partsName)
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(data)).Decode(&saved)
	}
	return saved, err == nil
}

// Explain says what has changed for a package since its last pass.
func (c *Cache) Explain(ctx context.Context, p *Package, miss Miss) string {
	switch miss.Reason {
	case Damaged:
		return "its last pass is damaged"
	case Cleared:
		return "go clean ran since its last pass"
	case FailedSince:
		return "it has failed since its last pass"
	case TooOld:
		return fmt.Sprintf("its last pass is older than %v", c.MaxAge)
	case InputChanged:
		return c.explainInput(ctx, p, miss.Input)
	}
	last, _ := lastPasses(c.Local).Get(p.ID)
	earlier, found := c.readParts(last.Key)
	if !found {
		return "no earlier pass is in the cache"
	}
	return cmp.Or(Differences(earlier.Key, p.keyParts()), "something in its binary") + " changed"
}

func (c *Cache) explainInput(ctx context.Context, p *Package, input inputs.Input) string {
	earlier, _ := c.readParts(p.localKey())
	covered := earlier.Inputs[input]
	if covered == nil {
		return input.String() + " changed, which its tests read"
	}
	changed := Differences(covered, c.Inputs.Parts(ctx, input, p.Env))
	why := cmp.Or(changed, input.String()) + " changed, which its tests may read"
	if input.IsAssumed() {
		why += inputs.Hint(p.Key.Dir)
	}
	return why
}

// Differences names the first few parts that differ. Files come first, since their names have the fewest words.
func Differences(before, after Parts) string {
	const most = 3
	var names []string
	for name, part := range before {
		if after[name] != part {
			names = append(names, name)
		}
	}
	for name := range after {
		if _, known := before[name]; !known {
			names = append(names, name)
		}
	}
	slices.SortFunc(names, func(a, b string) int {
		return cmp.Or(cmp.Compare(strings.Count(a, " "), strings.Count(b, " ")), cmp.Compare(a, b))
	})
	if len(names) > most {
		names = append(names[:most], fmt.Sprint(len(names)-most, " more"))
	}
	return english.WordSeries(names, "and")
}
