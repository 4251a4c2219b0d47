// Package atomicfile writes files that readers see whole or not at all, on
// Windows too.
package atomicfile

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// File is a buffered file that appears at its path on Commit.
type File struct {
	*bufio.Writer
	file *os.File
	// target is empty for a device or pipe, which is written in place.
	target string
	// release ends the temporary file's protection from Sweep.
	release func()
}

// Create starts a file, and creates its directory if necessary.
func Create(path string) (*File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return nil, err
		}
		return &File{Writer: bufio.NewWriter(file), file: file}, nil
	}
	if linked, err := filepath.EvalSymlinks(path); err == nil {
		path = linked
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	file, release, err := createTemporary(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	return &File{Writer: bufio.NewWriterSize(file, 32<<10), file: file, target: path, release: release}, nil
}

// Commit puts the file in place, or leaves what was there if any write failed.
func (f *File) Commit() error {
	err := errors.Join(f.Flush(), f.file.Close())
	if err == nil && f.target != "" {
		err = os.Rename(f.file.Name(), f.target)
		f.release()
	}
	if err != nil {
		f.Discard()
	}
	return err
}

// Discard drops what was written.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
		f.release()
	}
}

// Write replaces path with what fill writes.
func Write(path string, fill func(io.Writer) error) error {
	file, err := Create(path)
	if err != nil {
		return err
	}
	if err := fill(file); err != nil {
		file.Discard()
		return err
	}
	return file.Commit()
}

// WriteBytes replaces path with data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Remove removes the file that Create would replace. It leaves a link, a device or a pipe in place.
func Remove(path string) error {
	target, err := filepath.EvalSymlinks(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if info, err := os.Stat(target); err != nil || !info.Mode().IsRegular() {
		return err
	}
	return os.Remove(target)
}
