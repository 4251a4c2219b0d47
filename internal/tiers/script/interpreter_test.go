package script

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestInterpreter(t *testing.T) {
	for head, want := range map[string][]string{
		"#!/bin/bash -eu\n":                {"/bin/bash", "-eu"},
		"#! /usr/bin/env bash-5":           {"bash-5"},
		"#!/usr/bin/env -S bash -e\n":      {"/usr/bin/env", "-S", "bash", "-e"},
		"#!/usr/bin/env A=b bash\n":        {"/usr/bin/env", "A=b", "bash"},
		"#!/bin/sh\ncat <<E\nGET /\r\nE\n": {"/bin/sh"},
		"echo\n#!/bin/zsh\n":               nil,
		"":                                 nil,
	} {
		if got, err := interpreter([]byte(head)); err != nil || !slices.Equal(got, want) {
			t.Errorf("interpreter(%q) = %q, %v; want %q", head, got, err, want)
		}
	}
}

func TestInterpreterNamesAnEncodingThatAShellMisreads(t *testing.T) {
	for head, want := range map[string]string{
		"#!/bin/sh\r\n": "CRLF", "exit 0\r\n": "CRLF", "\ufeff#!/bin/sh\n": "byte order mark", "\xff\xfe#\x00!\x00": "UTF-16",
	} {
		if _, err := interpreter([]byte(head)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("interpreter(%q) gives %v, want %q named", head, err, want)
		}
	}
}

func TestInterpreterReadsOnlyTheFirstLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.StringMatching(`[a-d/-]{1,8}`), 1, 4).Draw(t, "words")
		head := "#!" + strings.Join(want, rapid.StringMatching(`[ \t]{1,3}`).Draw(t, "gap")) +
			"\n" + rapid.String().Draw(t, "body")
		if got, err := interpreter([]byte(head)); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}

func FuzzInterpreter(f *testing.F) {
	f.Add([]byte("#!/usr/bin/env bash\n"))
	f.Add([]byte("#!\r\n"))
	f.Fuzz(func(t *testing.T, head []byte) {
		words, _ := interpreter(head)
		for _, word := range words {
			if word == "" || strings.ContainsAny(word, "\x00\r\n") {
				t.Errorf("%q cannot be an argument", word)
			}
		}
	})
}
