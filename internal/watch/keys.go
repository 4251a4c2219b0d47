package watch

import (
	"os"

	"golang.org/x/term"

	"github.com/plextest/plextest/internal/debuglog"
)

// ReadKeys delivers single keys from a terminal, until restore is called. For any
// other input, keys is nil.
func ReadKeys(input *os.File) (keys <-chan Key, restore func()) {
	if !term.IsTerminal(int(input.Fd())) {
		return nil, func() {}
	}
	restore, err := enableSingleKeys(int(input.Fd()))
	if err != nil {
		debuglog.Dropped(err, "switch the terminal to single keys")
		return nil, func() {}
	}
	pressed := make(chan Key, 16)
	go func() {
		for key := make([]byte, 1); ; {
			const controlC, controlD = 3, 4
			if _, err := input.Read(key); err != nil || key[0] == controlC || key[0] == controlD {
				pressed <- Quit
				return
			}
			pressed <- Key(key[0])
		}
	}()
	return pressed, restore
}
