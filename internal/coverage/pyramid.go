package coverage

import (
	"cmp"
	"maps"
	"path"
	"slices"

	"golang.org/x/tools/cover"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
)

// builder puts a pyramid together from blocks in any order.
type builder struct {
	tiers []string
	files map[string]*fileBuilder
}

type fileBuilder struct {
	importPath string
	// tiersOf has keys whose own Tiers is zero.
	tiersOf map[result.Block]uint32
	changed []result.Statement
}

// newBuilder takes the tiers that ran, and the names of all tiers in their order.
func newBuilder(ran, order []string) *builder {
	tiers := slices.Compact(slices.Sorted(slices.Values(ran)))
	slices.SortStableFunc(tiers, func(a, b string) int { return slices.Index(order, a) - slices.Index(order, b) })
	return &builder{tiers: tiers, files: map[string]*fileBuilder{}}
}

func (b *builder) bit(tier string) uint32 { return 1 << slices.Index(b.tiers, tier) }

func (b *builder) file(path, importPath string) *fileBuilder {
	if b.files[path] == nil {
		b.files[path] = &fileBuilder{importPath: importPath, tiersOf: map[result.Block]uint32{}}
	}
	return b.files[path]
}

func (f *fileBuilder) add(block result.Block) {
	tiers := block.Tiers
	block.Tiers = 0
	f.tiersOf[block] |= tiers
}

func (b *builder) pyramid() *result.Pyramid {
	p := &result.Pyramid{Tiers: []result.TierCoverage{}, Files: []result.FileCoverage{}}
	for _, name := range b.tiers {
		p.Tiers = append(p.Tiers, result.TierCoverage{Name: name})
	}
	for _, path := range slices.Sorted(maps.Keys(b.files)) {
		built := b.files[path]
		file := result.FileCoverage{Path: path, Package: built.importPath, Changed: built.changed}
		for block, tiers := range built.tiersOf {
			block.Tiers = tiers
			file.Blocks = append(file.Blocks, block)
		}
		slices.SortFunc(file.Blocks, func(a, b result.Block) int {
			return inSourceOrder(block{ProfileBlock: profileBlock(a)}, block{ProfileBlock: profileBlock(b)})
		})
		p.Files = append(p.Files, file)
	}
	return p
}

// fileAt returns nil if the pyramid does not have the file.
func fileAt(p *result.Pyramid, path string) *result.FileCoverage {
	byPath := func(file result.FileCoverage, path string) int { return cmp.Compare(file.Path, path) }
	if at, found := slices.BinarySearchFunc(p.Files, path, byPath); found {
		return &p.Files[at]
	}
	return nil
}

func profileBlock(b result.Block) cover.ProfileBlock {
	return cover.ProfileBlock{
		StartLine: int(b.StartLine),
		StartCol:  int(b.StartColumn),
		EndLine:   int(b.EndLine),
		EndCol:    int(b.EndColumn),
		NumStmt:   int(b.Statements),
	}
}

func resultBlock(b cover.ProfileBlock) result.Block {
	return result.Block{
		StartLine:   uint32(b.StartLine),
		StartColumn: uint32(b.StartCol),
		EndLine:     uint32(b.EndLine),
		EndColumn:   uint32(b.EndCol),
		Statements:  uint32(b.NumStmt),
	}
}

// Merge joins the pyramids of shards, or of tiers that ran as separate commands. order names all tiers.
func Merge(parts []*result.Pyramid, order []string) *result.Pyramid {
	var ran []string
	for _, part := range parts {
		for _, tier := range part.Tiers {
			ran = append(ran, tier.Name)
		}
	}
	b := newBuilder(ran, order)
	for _, part := range parts {
		b.addPyramid(part)
	}
	merged := b.pyramid()
	for _, part := range parts {
		merged.Narrowed = cmp.Or(merged.Narrowed, part.Narrowed)
		merged.Lost = append(merged.Lost, part.Lost...)
		merged.Missing = append(merged.Missing, part.Missing...)
		if merged.Changed == nil && part.Changed != nil {
			merged.Changed = new(*part.Changed)
			isMeasured := func(path string) bool { return fileAt(merged, path) != nil }
			merged.Changed.Unmeasured = slices.DeleteFunc(slices.Clone(part.Changed.Unmeasured), isMeasured)
		}
	}
	merged.Lost = slices.Compact(slices.Sorted(slices.Values(merged.Lost)))
	merged.Missing = slices.DeleteFunc(newBuilder(merged.Missing, order).tiers, func(tier string) bool {
		return slices.Contains(ran, tier)
	})
	return merged
}

func (b *builder) addPyramid(part *result.Pyramid) {
	for _, file := range part.Files {
		into := b.file(file.Path, file.Package)
		for _, block := range file.Blocks {
			own := block.Tiers
			block.Tiers = 0
			for i, tier := range part.Tiers {
				if own&(1<<i) != 0 {
					block.Tiers |= b.bit(tier.Name)
				}
			}
			into.add(block)
		}
		// What the whole leaves uncovered, each part does, so any part has its text.
		if len(into.changed) == 0 {
			into.changed = slices.Clone(file.Changed)
		}
	}
}

// sumUp works out every count of a pyramid from its blocks, and returns the total.
func sumUp(p *result.Pyramid) (total result.Share) {
	fast := slices.IndexFunc(p.Tiers, func(t result.TierCoverage) bool { return t.Name == config.BaseTier })
	var changed result.Share
	for i := range p.Files {
		file := &p.Files[i]
		for _, block := range file.Blocks {
			countBlock(p, file, block, fast)
		}
		total.Add(file.Share)
		changed.Add(sumUpChanged(file))
	}
	if p.Changed != nil {
		p.Changed.Share = changed
	}
	return total
}

// countBlock takes the index of the fast tier, which is -1 if that did not run.
func countBlock(p *result.Pyramid, file *result.FileCoverage, block result.Block, fast int) {
	statements := int64(block.Statements)
	file.Statements += statements
	if block.Tiers == 0 {
		return
	}
	file.Covered += statements
	if fast >= 0 && block.Tiers&(1<<fast) == 0 {
		file.SlowOnly += statements
	}
	for i := range p.Tiers {
		if block.Tiers&(1<<i) != 0 {
			p.Tiers[i].Covered += statements
		}
		if block.Tiers == 1<<i {
			p.Tiers[i].Only += statements
		}
	}
}

// sumUpChanged drops the statements that Go gives no counter, as in a function named _.
func sumUpChanged(file *result.FileCoverage) (share result.Share) {
	var counted []result.Statement
	for _, statement := range file.Changed {
		at := slices.IndexFunc(file.Blocks, func(b result.Block) bool { return holds(b, statement) })
		if at < 0 {
			continue
		}
		share.Statements++
		statement.Covered = file.Blocks[at].Tiers != 0
		if statement.Covered {
			share.Covered++
			statement.Text = ""
		}
		counted = append(counted, statement)
	}
	file.Changed = counted
	return share
}

// holds reports whether a statement starts in a block. The block's end is not part of it.
func holds(b result.Block, s result.Statement) bool {
	compare := func(line, column uint32) int { return cmp.Or(s.Line-int(line), s.Column-int(column)) }
	return b.Statements > 0 && compare(b.StartLine, b.StartColumn) >= 0 && compare(b.EndLine, b.EndColumn) < 0
}

// ProfileOf returns a pyramid as go test would write it. Its mode is set, since
// counts would differ with each retry and each shard.
func ProfileOf(p *result.Pyramid) *Profile {
	profile := &Profile{mode: "set"}
	for _, file := range p.Files {
		name := file.Package + "/" + path.Base(file.Path)
		for _, b := range file.Blocks {
			profile.count(block{name, profileBlock(b)}, int(min(b.Tiers, 1)))
		}
	}
	return profile
}
