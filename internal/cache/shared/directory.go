package shared

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/plextest/plextest/internal/atomicfile"
)

// directory keeps each entry in a file.
type directory struct {
	dir      string
	writable bool
}

func (f directory) get(_ context.Context, name string) (io.ReadCloser, error) {
	file, err := os.Open(filepath.Join(f.dir, name))
	if errors.Is(err, fs.ErrNotExist) && !f.writable {
		// A volume that is not mounted would otherwise be nothing but silent misses.
		if _, err := os.Stat(f.dir); err != nil {
			return nil, errors.New("there is no such folder")
		}
	}
	return file, err
}

func (f directory) put(_ context.Context, name string, data []byte) error {
	return atomicfile.WriteBytes(filepath.Join(f.dir, name), data)
}
