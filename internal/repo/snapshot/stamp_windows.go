package snapshot

import "os"

// stampsAreProof is false, since a program can put the modification time back.
const stampsAreProof = false

func stampOf(path string, follow bool) (Stamp, error) {
	call := os.Lstat
	if follow {
		call = os.Stat
	}
	info, err := call(path)
	if err != nil {
		return Stamp{}, err
	}
	modified := info.ModTime().UnixNano()
	return Stamp{Mode: info.Mode(), Size: info.Size(), Modified: modified, Changed: modified}, nil
}
