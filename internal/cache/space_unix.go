//go:build unix

package cache

import "golang.org/x/sys/unix"

func freeSpace(dir string) uint64 {
	var system unix.Statfs_t
	logDropped(unix.Statfs(dir, &system), "measuring free space", "dir", dir)
	return system.Bavail * uint64(system.Bsize)
}
