package cache

import "golang.org/x/sys/windows"

func freeSpace(dir string) (free uint64) {
	if name, err := windows.UTF16PtrFromString(dir); err == nil {
		_ = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	}
	return free
}
