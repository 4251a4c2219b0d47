package config

import (
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize"
)

// maxConfigSize is far above what people write.
const maxConfigSize = 1 << 20

// readConfigFile never reads past the limit, since the file can be a device or a pipe.
func readConfigFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxConfigSize+1))
	if len(data) > maxConfigSize {
		return nil, fmt.Errorf("%s is over the limit of %s; shorten it, or check that it is the right file",
			path, humanize.IBytes(maxConfigSize))
	}
	return data, err
}
