package result

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func resultWith(list, item string, count int) string {
	return `{"version":1,"tiers":[{"name":"unit","suites":[{"name":"p","` + list + `":[` +
		strings.Repeat(item+",", count-1) + item + `]}]}]}`
}

func TestAHugeResultIsRefusedBeforeItIsDecoded(t *testing.T) {
	for list, item := range map[string]string{"tests": "{}", "problems": "0"} {
		if _, err := read(strings.NewReader(resultWith(list, item, maxListItems+1))); !errors.Is(err, errTooLarge) {
			t.Errorf("too many %s: %v", list, err)
		}
	}
	sparse := filepath.Join(t.TempDir(), "huge.json")
	if err := errors.Join(os.WriteFile(sparse, nil, 0o666), os.Truncate(sparse, maxFileSize+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(sparse); !errors.Is(err, errTooLarge) {
		t.Errorf("too many bytes: %v", err)
	}
}

func TestALargeResultLoadsWhateverItsTextHolds(t *testing.T) {
	run, err := read(strings.NewReader(resultWith("tests", `{"output":"\"]}[,,,,,,,,,,,,,,,,,,,,,,,,\\"}`, 100_000)))
	if err != nil || len(run.Tiers[0].Suites[0].Tests) != 100_000 {
		t.Fatal(err)
	}
}
