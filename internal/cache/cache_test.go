package cache

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func put(t *testing.T, r *Run, key string, age time.Duration) {
	t.Helper()
	staging := must(r.Scratch())
	then := time.Now().Add(-age)
	if err := os.WriteFile(filepath.Join(staging, "binary"), make([]byte, 100), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := r.Put(Binaries, key, staging); err != nil {
		t.Fatal(err)
	}
	_ = os.Chtimes(r.path(string(Binaries), entryVersion+key), then, then)
}

func end(t *testing.T, r *Run) {
	t.Helper()
	if err := r.End(); err != nil {
		t.Fatal(err)
	}
}

func TestTheLeastRecentlyUsedEntryIsEvictedFirst(t *testing.T) {
	c := must(Open(t.TempDir(), 250))
	r := must(c.Begin("/repo"))
	put(t, r, "oldest but used", 3*time.Hour)
	put(t, r, "old", 2*time.Hour)
	put(t, r, "new", time.Hour)
	put(t, r, "new", time.Hour)
	c.Entry(Binaries, "oldest but used")
	end(t, r)
	if count, size := c.Usage(Binaries); count != 2 || size != 200 || exists(c.Entry(Binaries, "old")) {
		t.Errorf("%d entries of %d bytes are left", count, size)
	}
}

func TestOnlyADeadRunsFilesAreRemoved(t *testing.T) {
	c := must(Open(t.TempDir(), 0))
	live := must(c.Begin("/repo"))
	dead := must(c.Begin("/repo"))
	kept := must(live.Scratch())
	left := must(dead.Scratch())
	log := must(live.NewLog("a/b c"))
	must(log.WriteString("more than the cache may hold"))
	log.Close()
	dead.lock.Close()
	state := must(c.StateDir("cluster"))
	foreign := filepath.Join(c.Dir, "notes")
	must(os.Create(foreign)).Close()

	if err := c.Clear(); err != nil {
		t.Fatal(err)
	}
	end(t, live)
	for path, want := range map[string]bool{left: false, kept: false, log.Name(): true, state: true, foreign: true} {
		if exists(path) != want {
			t.Errorf("%s: exists should be %v", path, want)
		}
	}
}

func TestOnlyTheLatestLogsOfAProjectStay(t *testing.T) {
	c := must(Open(t.TempDir(), 1<<20))
	for _, root := range []string{"/other", "/a", "/a", "/a", "/a", "/a", "/a", "/a", "/a"} {
		r := must(c.Begin(root))
		must(r.NewLog("p")).Close()
		end(t, r)
		time.Sleep(time.Millisecond)
	}
	if count, _ := c.Usage(Logs); count != logsKept+1 {
		t.Errorf("the logs of %d runs are left", count)
	}
}
