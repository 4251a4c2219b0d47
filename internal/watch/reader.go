package watch

import (
	"context"
	"io"
	"os"
	"time"
)

// ReaderGone returns a channel that is closed when output is a pipe whose other end has been closed.
// An idle loop writes nothing, so it would never find out.
func ReaderGone(ctx context.Context, output io.Writer) <-chan struct{} {
	file, isFile := output.(*os.File)
	if !isFile {
		return nil
	}
	gone := make(chan struct{})
	go func() {
		ticker := time.NewTicker(500 * time.Millisecond)
		defer ticker.Stop()
		for !hasNoReader(file) {
			select {
			case <-ticker.C:
			case <-ctx.Done():
				return
			}
		}
		close(gone)
	}()
	return gone
}
