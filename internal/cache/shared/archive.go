package shared

import (
	"archive/tar"
	"bufio"
	"compress/gzip"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// An entry is a gzipped tar archive. Gzip's checksum shows any damage, and its header
// holds the key, so that an entry under the wrong name is damaged too.

const (
	// maxPacked and maxUnpacked bound an entry.
	maxPacked   = 64 << 20
	maxUnpacked = 256 << 20
	maxFiles    = 10_000
)

var errDamaged = errors.New("has a damaged entry")

// Files holds the path of each file of an entry, by its name in the entry.
type Files map[string]string

func pack(to io.Writer, key string, files Files) error {
	buffered := bufio.NewWriter(to)
	compressed := gzip.NewWriter(buffered)
	compressed.Name = key
	archive := tar.NewWriter(compressed)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := addFile(archive, name, files[name]); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close(), buffered.Flush())
}

func addFile(archive *tar.Writer, name, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: name, Size: info.Size(), Mode: 0o666}); err != nil {
		return err
	}
	_, err = io.Copy(archive, file)
	return err
}

// unpack writes an entry's files into a directory. After an error none of them may be used.
func unpack(from io.Reader, key, dir string) error {
	compressed, err := gzip.NewReader(from)
	if err != nil {
		return err
	}
	if compressed.Name != key {
		return errors.New("it is another key's")
	}
	content := &io.LimitedReader{R: compressed, N: maxUnpacked}
	archive := tar.NewReader(content)
	for range maxFiles {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return checkEnd(content)
		}
		if err != nil {
			return err
		}
		isPlainName := filepath.IsLocal(header.Name) && header.Name == filepath.Base(header.Name)
		if !isPlainName || header.Typeflag != tar.TypeReg || header.Size > content.N {
			return errors.New("it holds something other than small files")
		}
		if err := writeFile(filepath.Join(dir, header.Name), archive); err != nil {
			return err
		}
	}
	return errors.New("it holds too many files")
}

// checkEnd reads on to gzip's checksum.
func checkEnd(content *io.LimitedReader) error {
	_, err := io.Copy(io.Discard, content)
	if err == nil && content.N == 0 {
		return errors.New("it is too large")
	}
	return err
}

func writeFile(path string, content io.Reader) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Close())
}
