package atomicfile

import "os"

// Windows refuses to remove a file that is open, so no lock is needed.

func hold(string) (release func()) { return func() {} }

func removeUnlessHeld(name string) error { return os.Remove(name) }
