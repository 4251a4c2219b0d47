package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/textfile"
)

func TestTheReferenceIsCurrent(t *testing.T) {
	want, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	entries, err := os.ReadDir(outputDir)
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(outputDir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		got[entry.Name()] = string(textfile.Decode(text))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("docs/reference is stale; run go generate ./... in the root (-want +got):\n%s", diff)
	}
}

func TestProseKeepsMarkdownFromChangingTheText(t *testing.T) {
	for text, want := range map[string]string{
		"run *_test.sh and *.bats.":          "run `*_test.sh` and `*.bats`.",
		"one with _xfail_ (under --jobs), x": "one with `_xfail_` (under `--jobs`), x",
		"${{ env.NAME }}, $HOME and `a_b`":   "`${{ env.NAME }}`, `$HOME` and `a_b`",
		"the flags after -- stay plain":      "the flags after -- stay plain",
	} {
		if got := prose(text); got != want {
			t.Errorf("prose(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestCommentsUseTheKeysAndNotTheGoNames(t *testing.T) {
	var s sources
	for _, f := range s.fieldsOf(reflect.TypeFor[result.Tier](), "json") {
		if f.key == "build_ns" && strings.HasPrefix(f.meaning, "`build_ns` is ") {
			return
		}
	}
	t.Error("build_ns is missing, or its comment does not start with its key")
}
