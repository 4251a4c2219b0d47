package cache

import (
	"fmt"
	"os"

	"github.com/plextest/plextest/internal/result"
)

const (
	// largestLog leaves room for the longest output that a cached pass can have.
	largestLog = 64 << 20
	// smallLog is what any log may hold, however loud the run's other tests were.
	smallLog = 64 << 10
	// logShare is the part of the cache's size, and of its disk's free space, that a run's logs may take.
	logShare = 4
)

// Log holds a process's output, and cannot fail the process or fill the cache. Once it has
// no more room, it keeps only a little of what follows, and the end.
type Log struct {
	run *Run
	// file is nil if it could not be created.
	file *os.File
	size int64
	// overflow is nil while the log is whole.
	overflow *result.Excerpt
}

// StartLog starts the log of something called name.
func (r *Run) StartLog(name string) *Log {
	file, err := r.NewLog(name)
	if err != nil {
		logDropped(err, "creating a log")
		return &Log{run: r, overflow: &result.Excerpt{}}
	}
	return &Log{run: r, file: file}
}

// Name returns the log's path, or nothing if there was no room for the file.
func (l *Log) Name() string {
	if l.file == nil {
		return ""
	}
	return l.file.Name()
}

// Whole reports whether the file has all that was written.
func (l *Log) Whole() bool { return l.overflow == nil }

// Write never fails.
func (l *Log) Write(data []byte) (int, error) {
	written := 0
	if l.Whole() && l.reserve(int64(len(data))) {
		var err error
		written, err = l.file.Write(data)
		logDropped(err, "writing a log")
	}
	if written < len(data) {
		if l.overflow == nil {
			l.overflow = &result.Excerpt{}
		}
		_, _ = l.overflow.Write(data[written:])
	}
	return len(data), nil
}

func (l *Log) reserve(bytes int64) bool {
	l.size += bytes
	logged := l.run.logged.Add(bytes)
	return l.size <= smallLog || (l.size <= largestLog && logged <= l.run.logRoom())
}

// Close completes the file.
func (l *Log) Close() {
	if l.file == nil {
		return
	}
	if !l.Whole() {
		_, err := fmt.Fprint(l.file, l.overflow)
		logDropped(err, "writing the end of a log")
	}
	if err := l.file.Close(); err != nil {
		logDropped(err, "closing a log")
		l.overflow = &result.Excerpt{}
	}
}

// measureLogRoom returns how many bytes a run's logs may hold together.
func (c *Cache) measureLogRoom() int64 {
	return int64(min(uint64(c.MaxSize), freeSpace(c.Dir))) / logShare
}
