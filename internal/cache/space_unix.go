//go:build unix

package cache

import "golang.org/x/sys/unix"

func freeSpace(dir string) uint64 {
	var system unix.Statfs_t
	_ = unix.Statfs(dir, &system)
	return system.Bavail * uint64(system.Bsize)
}
