// Package handover is what go test -exec starts in place of each test binary.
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

// Take links a test binary into a new directory.
func Take(binary, into string) error {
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
