package cache

import "golang.org/x/sys/windows"

func freeSpace(dir string) (free uint64) {
	if name, err := windows.UTF16PtrFromString(dir); err == nil {
		logDropped(windows.GetDiskFreeSpaceEx(name, &free, nil, nil), "measuring free space", "dir", dir)
	}
	return free
}
