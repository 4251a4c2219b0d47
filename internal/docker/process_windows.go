package docker

import (
	"time"

	"golang.org/x/sys/windows"
)

func processStart() (time.Time, error) {
	var created, exited, kernel, user windows.Filetime
	err := windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user)
	return time.Unix(0, created.Nanoseconds()), err
}
