//go:build ignore

// Command junit_assert checks every test case of a JUnit file, in any order.
//
//	go run scripts/helpers/junit_assert.go FILE NAME=pass|failure|error|skipped...
package main

import (
	"encoding/xml"
	"log"
	"os"
	"slices"
)

type testCase struct {
	Name    string    `xml:"name,attr"`
	Failure *struct{} `xml:"failure"`
	Error   *struct{} `xml:"error"`
	Skipped *struct{} `xml:"skipped"`
}

func (c testCase) outcome() string {
	switch {
	case c.Failure != nil:
		return "failure"
	case c.Error != nil:
		return "error"
	case c.Skipped != nil:
		return "skipped"
	}
	return "pass"
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: junit_assert FILE NAME=OUTCOME...")
	}
	data, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	var report struct {
		Cases []testCase `xml:"testsuite>testcase"`
	}
	if err := xml.Unmarshal(data, &report); err != nil {
		log.Fatalf("%s: %v", os.Args[1], err)
	}
	var got []string
	for _, c := range report.Cases {
		got = append(got, c.Name+"="+c.outcome())
	}
	want := slices.Sorted(slices.Values(os.Args[2:]))
	slices.Sort(got)
	if !slices.Equal(got, want) {
		log.Fatalf("%s holds %q, want %q", os.Args[1], got, want)
	}
}
