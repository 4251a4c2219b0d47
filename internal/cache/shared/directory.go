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

func (f directory) stat(_ context.Context, name string) error {
	_, err := os.Stat(filepath.Join(f.dir, name))
	return err
}

func (f directory) put(_ context.Context, name string, content *io.SectionReader) error {
	return atomicfile.Write(filepath.Join(f.dir, name), func(w io.Writer) error {
		_, err := io.Copy(w, content)
		return err
	})
}
