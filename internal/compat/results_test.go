package compat

import (
	"crypto/sha256"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers/history"
)

// wantKept checks that now, written as JSON, has every value of a released file. It may have more fields.
func wantKept(t *testing.T, file string, now any) {
	t.Helper()
	written, err := json.Marshal(now)
	must(t, err)
	var before, after any
	must(t, json.Unmarshal([]byte(read(t, file)), &before))
	must(t, json.Unmarshal(written, &after))
	for _, place := range lost(before, after, file) {
		t.Errorf("lost or changed: %s", place)
	}
}

func lost(before, after any, place string) (places []string) {
	switch before := before.(type) {
	case map[string]any:
		fields, _ := after.(map[string]any)
		for name, value := range before {
			places = append(places, lost(value, fields[name], place+"."+name)...)
		}
	case []any:
		items, _ := after.([]any)
		if len(items) != len(before) {
			return []string{place}
		}
		for i := range before {
			places = append(places, lost(before[i], items[i], fmt.Sprintf("%s[%d]", place, i))...)
		}
	default:
		if before != after {
			return []string{place}
		}
	}
	return places
}

func TestReleasedResultsAndHistoriesOpenWhole(t *testing.T) {
	results := slices.Concat(
		glob(t, "testdata/*/result.json"),
		glob(t, "testdata/*/shard-*.json"),
		glob(t, "testdata/*/profile.json"),
	)
	for _, file := range results {
		run, err := result.ReadFile(file)
		must(t, err)
		wantKept(t, file, run)
	}
	for _, file := range glob(t, "testdata/*/history-*.json") {
		wantKept(t, file, history.Load(file))
	}
}

// shop makes the scripts of the repository that the released files are about, and returns its config flag.
func shop(t *testing.T, release string) (root, configFlag string) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	t.Setenv("PLEXTEST_CACHE_DIR", filepath.Join(root, "cache"))
	write(t, filepath.Join(root, "plextest.yaml"), read(t, release+"/configs/drafted.yaml"))
	for _, name := range []string{"help", "pay", "version"} {
		write(t, filepath.Join(root, "scripts", name+"_test.sh"), "true\n")
	}
	return root, "--config=" + filepath.Join(root, "plextest.yaml")
}

// projectID is how the releases named a repository in the cache.
func projectID(root string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(root)))[:12] }

func TestAReleasedResultGivesTheSameJUnit(t *testing.T) {
	eachRelease(t, func(t *testing.T, release string) {
		_, config := shop(t, release)
		// A later release may add elements, attributes and text, but all that was released stays, in order.
		rest := xmlParts(t, plextest(t, 1, "report", config, release+"/result.json", "--junit=-"))
		for _, part := range xmlParts(t, read(t, release+"/junit.xml")) {
			at := slices.Index(rest, part)
			if at < 0 {
				t.Fatalf("the JUnit report lacks %s", part)
			}
			rest = rest[at+1:]
		}
	})
}

// xmlParts lists every attribute and line of text in a document, each with the path to it.
func xmlParts(t *testing.T, document string) (parts []string) {
	decoder := xml.NewDecoder(strings.NewReader(document[:strings.LastIndex(document, "</testsuites>")] + "</testsuites>"))
	place := ""
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return parts
		}
		must(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			place += "/" + token.Name.Local
			parts = append(parts, place)
			for _, attr := range token.Attr {
				parts = append(parts, place+" "+attr.Name.Local+"="+attr.Value)
			}
		case xml.EndElement:
			place = strings.TrimSuffix(place, "/"+token.Name.Local)
		case xml.CharData:
			for line := range strings.SplitSeq(string(token), "\n") {
				if strings.TrimSpace(line) != "" {
					parts = append(parts, place+": "+line)
				}
			}
		}
	}
}

func TestReleasedShardsMergeOnlyWhenAllAreThere(t *testing.T) {
	eachRelease(t, func(t *testing.T, release string) {
		_, config := shop(t, release)
		out := plextest(t, 0, "report", config, release+"/shard-1.json", release+"/shard-2.json")
		if !strings.Contains(out, "PASS: 2 passed") {
			t.Error(out)
		}
		out = plextest(t, 1, "report", config, release+"/shard-1.json")
		if !strings.Contains(out, "missing shard 2/2") {
			t.Error(out)
		}
	})
}

func TestAReleasedResultServesAsTimings(t *testing.T) {
	eachRelease(t, func(t *testing.T, release string) {
		_, config := shop(t, release)
		// The slowest script gets a shard to itself.
		out := plextest(t, 0, "list", config, "script", "--timings="+release+"/result.json", "--shard=1/2")
		if out != "script\tscripts\tversion_test.sh\n" {
			t.Errorf("the first shard is %q", out)
		}
	})
}

func TestAReleasedHistoryIsFoundWhereItWasLeft(t *testing.T) {
	eachRelease(t, func(t *testing.T, release string) {
		root, config := shop(t, release)
		path := filepath.Join(root, "cache/v1/history", projectID(root)+"-script.json")
		write(t, path, read(t, release+"/history-script.json"))
		if out := plextest(t, 0, "list", config, "script", "--failed"); out != "script\tscripts\tpay_test.sh\n" {
			t.Errorf("--failed takes %q", out)
		}
	})
}
