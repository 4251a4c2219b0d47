//go:build ignore

// Command json_assert checks values in a JSON file.
//
//	go run scripts/helpers/json_assert.go FILE PATH=VALUE...
//
// A path is keys and indexes joined by dots, such as tiers.0.status.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: json_assert FILE PATH=VALUE...")
	}
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	decoder := json.NewDecoder(file)
	decoder.UseNumber()
	var document any
	if err := decoder.Decode(&document); err != nil {
		log.Fatalf("%s: %v", os.Args[1], err)
	}
	for _, claim := range os.Args[2:] {
		path, want, _ := strings.Cut(claim, "=")
		if got := lookUp(document, path); got == nil || fmt.Sprint(got) != want {
			log.Fatalf("%s: %s is %v, want %s", os.Args[1], path, got, want)
		}
	}
}

func lookUp(value any, path string) any {
	for key := range strings.SplitSeq(path, ".") {
		switch parent := value.(type) {
		case map[string]any:
			value = parent[key]
		case []any:
			index, err := strconv.Atoi(key)
			if err != nil || index < 0 || index >= len(parent) {
				return nil
			}
			value = parent[index]
		default:
			return nil
		}
	}
	return value
}
