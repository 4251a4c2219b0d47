package docker

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

func processStart() (time.Time, error) {
	stat, err := os.ReadFile("/proc/self/stat")
	if err != nil {
		return time.Time{}, err
	}
	// The start is the 22nd field, in hundredths of a second since boot. The 2nd field can contain spaces.
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	if len(fields) < 20 {
		return time.Time{}, fmt.Errorf("/proc/self/stat has only %d fields", len(fields))
	}
	ticks, err := strconv.ParseInt(fields[19], 10, 64)
	if err != nil {
		return time.Time{}, err
	}
	uptime, err := os.ReadFile("/proc/uptime")
	if err != nil {
		return time.Time{}, err
	}
	seconds, _, _ := strings.Cut(string(uptime), " ")
	sinceBoot, err := time.ParseDuration(seconds + "s")
	return time.Now().Add(time.Duration(ticks)*10*time.Millisecond - sinceBoot), err
}
