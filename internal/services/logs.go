package services

import (
	"io"
	"os"
	"strings"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/result"
)

// tailLines is how many lines of a server's log are shown.
const tailLines = 20

func copyLog(to io.Writer, path string) {
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		_, err = io.Copy(to, file)
	}
	debuglog.Dropped(err, "read a log")
}

// tail returns the last lines of a log, each ending in a newline.
func tail(path string) string {
	const mostBytes = 16 << 10
	file, err := os.Open(path)
	if err != nil {
		debuglog.Dropped(err, "read a log")
		return ""
	}
	defer file.Close()
	data, err := io.ReadAll(io.NewSectionReader(file, max(0, sizeOf(path)-mostBytes), mostBytes))
	debuglog.Dropped(err, "read a log")
	text := strings.TrimRight(string(data), "\r\n")
	if text == "" {
		return ""
	}
	lines := strings.Split(text, "\n")
	return strings.Join(lines[max(0, len(lines)-tailLines):], "\n") + "\n"
}

func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// showTail shows the end of a log under a name, unless it is empty.
func showTail(emit result.Sink, name, path string) {
	registerMasks(emit, path)
	text := tail(path)
	for line := range strings.Lines(text) {
		emit.Note("%s: %s", name, strings.TrimRight(line, "\r\n"))
	}
	if text != "" {
		emit.Note("%s: whole log: %s", name, path)
	}
}
