// Package debuglog records the errors that plextest drops on purpose, such as
// the cause of a cache miss.
package debuglog

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
)

// Variable turns the log on. A true value, such as 1, sends it to standard error.
// An absolute path appends it to that file.
const Variable = "PLEXTEST_DEBUG"

// logger is nil while the log is off.
var logger atomic.Pointer[slog.Logger]

// Open starts the log that a value of Variable asks for. Call stop when the command ends.
func Open(value string, stderr io.Writer) (stop func(), err error) {
	on, err := strconv.ParseBool(value)
	switch {
	case on:
		return start(stderr), nil
	case err == nil, value == "":
		return func() {}, nil
	case !filepath.IsAbs(value):
		return nil, fmt.Errorf("%s is %q; set it to 1, or to the absolute path of a log file", Variable, value)
	}
	file, err := os.OpenFile(value, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; name a file that you can write", Variable, err)
	}
	stopLogging := start(file)
	return func() {
		stopLogging()
		file.Close()
	}, nil
}

func start(w io.Writer) (stop func()) {
	logger.Store(slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: slog.LevelDebug})))
	return func() { logger.Store(nil) }
}

// Dropped logs an error that the caller goes on without, unless it is nil. doing
// says what failed, and attrs are slog's keys and values.
func Dropped(err error, doing string, attrs ...any) {
	if log := logger.Load(); log != nil && err != nil {
		log.With(attrs...).Log(context.Background(), slog.LevelDebug, doing, "err", err)
	}
}
