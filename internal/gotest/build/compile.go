package build

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/plextest/plextest/internal/gotest/gocmd"
)

// Compile compiles packages without their tests, and returns those that compiled,
// also when an error keeps it from trying the rest.
func (b *Builder) Compile(ctx context.Context, importPaths []string) (compiled []string, err error) {
	list := []string{"list", "-e", "-export", "-buildvcs=false", "-json=ImportPath,Export,Error"}
	for _, some := range gocmd.Batches(importPaths, func(path string) string { return path }) {
		listing, err := b.Go.Output(ctx, slices.Concat(list, b.Flags.ForLoading(), some))
		if err != nil {
			return compiled, err
		}
		for decoder := json.NewDecoder(listing); decoder.More(); {
			var listed struct {
				ImportPath, Export string
				Error              any
			}
			if err := decoder.Decode(&listed); err != nil {
				return compiled, err
			}
			if listed.Export != "" && listed.Error == nil {
				compiled = append(compiled, listed.ImportPath)
			}
		}
	}
	return compiled, nil
}
