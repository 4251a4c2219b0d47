// Package handover is what go test -exec starts in place of each test binary.
//
// It does its work as it initialises, and imports next to nothing, so that Go
// initialises it first. Waiting for main would take three times as long.
package handover

import (
	"hash/fnv"
	"os"
	"strconv"

	"github.com/plextest/plextest/internal/hardlink"
)

// Command is the hidden first argument. A folder follows it, and then the binary and
// its flags. Taking the binary at the moment go test would run it gives the very
// binary of go test, vetted and without debug data, one package at a time.
const Command = "__keep-test-binary"

const separator = string(os.PathSeparator)

// Folder returns where a package's binary is left.
func Folder(parent, packageDir string) string {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(packageDir))
	return parent + separator + strconv.FormatUint(hash.Sum64(), 16)
}

func init() {
	if len(os.Args) < 4 || os.Args[1] != Command {
		return
	}
	if err := take(os.Args[3], Folder(os.Args[2], os.Getenv("PWD"))); err != nil {
		_, _ = os.Stderr.WriteString("plextest: " + err.Error() + "\n")
		os.Exit(1)
	}
	// With coverage there is more to take, which is left to main.
	if os.Getenv("GOCOVERDIR") == "" {
		os.Exit(0)
	}
}

func take(binary, into string) error {
	info, err := os.Stat(binary)
	if err != nil {
		return err
	}
	// This fails if two packages ever get one folder.
	if err := os.Mkdir(into, 0o777); err != nil {
		return err
	}
	return hardlink.OrCopy(binary, into+separator+info.Name())
}
