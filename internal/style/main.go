// Command style finds statements that do more than one thing. It reads the Go files
// below the directories that it is given, and exits 1 if it finds any.
package main

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
)

func main() {
	found := 0
	for _, root := range os.Args[1:] {
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case entry.Name() == "testdata":
				return filepath.SkipDir
			case filepath.Ext(path) != ".go":
				return nil
			}
			files := token.NewFileSet()
			file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
			if err != nil {
				return err
			}
			for _, f := range inspect(file) {
				fmt.Printf("%s: %s\n", files.Position(f.pos), f.message)
				found++
			}
			return nil
		})
		if err != nil {
			fmt.Fprintln(os.Stderr, "style:", err)
			os.Exit(2)
		}
	}
	if found > 0 {
		os.Exit(1)
	}
}
