package script

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/plextest/plextest/internal/environ"
)

// commandLine starts a script through its interpreter, so that it needs neither
// a run bit nor a file system that honours one.
func commandLine(file string, env environ.Env) ([]string, error) {
	head, err := readHead(file)
	if err != nil {
		return nil, fmt.Errorf("cannot read the script: %w", err)
	}
	words, err := interpreter(head)
	if err != nil {
		return nil, err
	}
	if len(words) == 0 {
		words = []string{"bash"}
		if _, err := env.LookPath("bash"); err != nil {
			words = []string{"sh"}
		}
	}
	// /bin/bash is not there on Windows or NixOS.
	for _, name := range []string{words[0], path.Base(words[0])} {
		if program, err := env.LookPath(name); err == nil {
			return append(append([]string{program}, words[1:]...), file), nil
		}
	}
	return nil, fmt.Errorf("the script's interpreter %s is not installed; install it or correct the #! line",
		words[0])
}

func readHead(file string) ([]byte, error) {
	opened, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	return io.ReadAll(io.LimitReader(opened, 4096))
}

// interpreter returns the words of the #! line, if there is one. It refuses the
// encodings that a shell would misread.
func interpreter(head []byte) ([]string, error) {
	line, _, _ := bytes.Cut(head, []byte("\n"))
	switch {
	case bytes.HasPrefix(line, []byte{0xff, 0xfe}), bytes.HasPrefix(line, []byte{0xfe, 0xff}),
		bytes.IndexByte(line, 0) >= 0:
		return nil, errors.New("the script is UTF-16 or binary, which a shell cannot read; save it as UTF-8")
	case bytes.IndexByte(line, '\r') >= 0:
		return nil, errors.New("the script has CRLF line ends, which a shell cannot read; " + crlfCure)
	case bytes.HasPrefix(line, []byte("\ufeff")):
		return nil, errors.New("the script starts with a byte order mark, which hides its #! line; " +
			"save it as UTF-8 without a BOM")
	}
	rest, found := bytes.CutPrefix(line, []byte("#!"))
	if !found {
		return nil, nil
	}
	words := strings.Fields(string(rest))
	// Looking the program up here tells a missing one from a script that failed.
	if len(words) > 1 && path.Base(words[0]) == "env" && words[1][0] != '-' && !strings.Contains(words[1], "=") {
		words = words[1:]
	}
	return words, nil
}

const crlfCure = "convert it with dos2unix, and put '*.sh text eol=lf' in .gitattributes"
