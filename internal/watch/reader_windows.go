package watch

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// hasNoReader writes no bytes, which fails only on a pipe that is closed.
func hasNoReader(output *os.File) bool {
	var written uint32
	err := windows.WriteFile(windows.Handle(output.Fd()), nil, &written, nil)
	return errors.Is(err, windows.ERROR_NO_DATA) || errors.Is(err, windows.ERROR_BROKEN_PIPE)
}
