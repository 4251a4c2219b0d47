package cache

import (
	"io"
	"os"
	"strings"
	"testing"
)

func runWithCacheSize(t *testing.T, size int64) *Run {
	run, err := (&Cache{Dir: t.TempDir(), MaxSize: size}).Begin(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := run.End(); err != nil {
			t.Error(err)
		}
	})
	return run
}

func TestLoudLogsKeepTheirEndsAndLeaveRoomForOthers(t *testing.T) {
	const cacheSize = 4 << 20
	run := runWithCacheSize(t, cacheSize)
	line := strings.Repeat("x", 1023) + "\n"
	total := 0
	for _, c := range []struct {
		lines int
		whole bool
	}{{500, true}, {5000, false}, {5000, false}, {10, true}} {
		log := run.StartLog("loud")
		_, _ = io.WriteString(log, "start\n")
		for range c.lines {
			_, _ = io.WriteString(log, line)
		}
		_, _ = io.WriteString(log, "end\n")
		log.Close()
		data, err := os.ReadFile(log.Name())
		text := string(data)
		if err != nil || !strings.HasPrefix(text, "start\n") || !strings.HasSuffix(text, "end\n") {
			t.Errorf("%+v: an end is missing (%v)", c, err)
		}
		if log.Whole() != c.whole || strings.Contains(text, "left out") == c.whole {
			t.Errorf("%+v: whole is %t, with %d bytes", c, log.Whole(), len(text))
		}
		total += len(text)
	}
	if total > cacheSize/3 {
		t.Errorf("the logs take %d bytes", total)
	}
}

func TestALogThatCannotBeWrittenFailsNoProcess(t *testing.T) {
	run := runWithCacheSize(t, 1<<20)
	closed := run.StartLog("closed")
	closed.file.Close()
	if err := os.RemoveAll(run.path(string(Logs))); err != nil {
		t.Fatal(err)
	}
	for _, log := range []*Log{closed, run.StartLog("never created")} {
		if n, err := io.WriteString(log, "text"); n != 4 || err != nil || log.Whole() {
			t.Errorf("%q: wrote %d bytes, whole %t, %v", log.Name(), n, log.Whole(), err)
		}
		log.Close()
	}
}
