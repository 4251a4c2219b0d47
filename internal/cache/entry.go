package cache

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/plextest/plextest/internal/hardlink"
)

const manifestName = "manifest.json"

// manifest describes an entry, so that any damage to it is noticed.
type manifest struct {
	Value json.RawMessage `json:"value"`
	// Sums holds a checksum of each file, and of Value under the empty name.
	Sums map[string]string `json:"sums"`
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(r io.Reader, executable bool) (string, error) {
	hash := crc32.New(castagnoli)
	size, err := io.Copy(hash, r)
	return fmt.Sprintf("%08x %d %s", hash.Sum32(), size, strconv.FormatBool(executable)), err
}

func checksumOf(data []byte) string {
	sum, _ := checksum(bytes.NewReader(data), false)
	return sum
}

func checksumFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	return checksum(file, info.Mode()&0o100 != 0)
}

// Commit makes an entry of the files in a directory and a value that describes them.
func Commit(dir string, value any) error {
	described, err := json.Marshal(value)
	if err != nil {
		return err
	}
	m := manifest{Value: described, Sums: map[string]string{"": checksumOf(described)}}
	files, err := os.ReadDir(dir)
	for _, file := range files {
		if err == nil {
			m.Sums[file.Name()], err = checksumFile(filepath.Join(dir, file.Name()))
		}
	}
	if err != nil {
		return err
	}
	data, err := json.Marshal(m)
	return errors.Join(err, os.WriteFile(filepath.Join(dir, manifestName), data, 0o666))
}

// Entry is an entry whose value has been read, and whose files have not.
type Entry struct {
	dir  string
	sums map[string]string
}

// ErrDamaged says that an entry is not as it was written.
var ErrDamaged = errors.New("the cache entry is damaged")

// ReadEntry reads the value of the entry in dir.
func ReadEntry(dir string, value any) (*Entry, error) {
	entry, err := readEntry(dir, value)
	logDropped(err, "reading a cache entry", "dir", dir)
	return entry, err
}

func readEntry(dir string, value any) (*Entry, error) {
	data, err := os.ReadFile(filepath.Join(dir, manifestName))
	if err != nil {
		return nil, err
	}
	var m manifest
	if json.Unmarshal(data, &m) != nil || checksumOf(m.Value) != m.Sums[""] {
		return nil, ErrDamaged
	}
	if json.Unmarshal(m.Value, value) != nil {
		return nil, ErrDamaged
	}
	delete(m.Sums, "")
	return &Entry{dir, m.Sums}, nil
}

// Read returns one of the entry's files.
func (e *Entry) Read(name string) ([]byte, error) {
	data, err := os.ReadFile(filepath.Join(e.dir, name))
	if err == nil && checksumOf(data) != e.sums[name] {
		return nil, ErrDamaged
	}
	return data, err
}

// Pin links the entry's files into a run's scratch space, where no eviction can
// reach them, and checks them there. It returns their directory.
func (e *Entry) Pin(r *Run) (string, error) {
	dir, err := e.link(r)
	for name, want := range e.sums {
		if err != nil {
			break
		}
		sum, readErr := checksumFile(filepath.Join(dir, name))
		logDropped(readErr, "checking a pinned file")
		if sum != want {
			err = ErrDamaged
		}
	}
	return dir, err
}

// CommitAndPin is Commit and then Pin, which need not read the files again.
func (r *Run) CommitAndPin(dir string, value any) (pinned string, err error) {
	if err := Commit(dir, value); err != nil {
		return "", err
	}
	entry, err := ReadEntry(dir, new(any))
	if err != nil {
		return "", err
	}
	return entry.link(r)
}

func (e *Entry) link(r *Run) (string, error) {
	dir, err := r.Scratch()
	for name := range e.sums {
		if err == nil {
			err = hardlink.OrCopy(filepath.Join(e.dir, name), filepath.Join(dir, name))
		}
	}
	return dir, err
}
