package shared

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// warned opens a store, and gathers its warnings.
func warned(t *testing.T, location string, writable bool) (*Store, *[]string) {
	t.Helper()
	var warnings []string
	s, err := Open(location, writable, func(format string, args ...any) {
		warnings = append(warnings, fmt.Sprintf(format, args...))
	})
	if err != nil {
		t.Fatal(err)
	}
	return s, &warnings
}

func putAll(t *testing.T, s *Store, keys ...string) {
	s.Put(t.Context(), keys, func(i int) []byte { return []byte("of " + keys[i]) }, func(int) {})
}

func getAll(t *testing.T, s *Store, keys ...string) string {
	var mu sync.Mutex
	var found []string
	s.Get(t.Context(), keys, func(_ int, data []byte) {
		mu.Lock()
		defer mu.Unlock()
		found = append(found, string(data))
	})
	slices.Sort(found)
	return strings.Join(found, ", ")
}

func TestOnlyAWriterWritesAndDamageIsAMiss(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "store")
	reader, warnings := warned(t, dir, false)
	putAll(t, reader, "aa")
	got := getAll(t, reader, "aa", "bb")
	if got != "" || len(*warnings) != 1 || !strings.Contains((*warnings)[0], "no such folder") {
		t.Errorf("%q", *warnings)
	}
	writer, _ := warned(t, dir, true)
	putAll(t, writer, "aa", "bb", "cc", "dd")
	file := func(key string) string { return filepath.Join(dir, nameOf(key)) }
	if err := errors.Join(os.Truncate(file("bb"), 40), os.Rename(file("cc"), file("dd"))); err != nil {
		t.Fatal(err)
	}
	reader, warnings = warned(t, dir, false)
	got = getAll(t, reader, "aa", "bb", "cc", "dd")
	if got != "of aa" || len(*warnings) != 1 || !strings.Contains((*warnings)[0], "damaged") {
		t.Errorf("got %q, %q", got, *warnings)
	}
}

// faulty answers each request after a delay, and with an error.
type faulty struct {
	delay time.Duration
	err   error
}

func (f faulty) get(context.Context, string) (io.ReadCloser, error) {
	return nil, f.put(context.Background(), "", nil)
}

func (f faulty) put(context.Context, string, []byte) error {
	time.Sleep(f.delay)
	return f.err
}

func TestAStoreThatFailsOrIsSlowCostsOneWarningAndAFewSeconds(t *testing.T) {
	for name, backend := range map[string]faulty{
		"full": {0, errors.New("no space")},
		"hung": {time.Hour, os.ErrNotExist},
		"slow": {3 * time.Second, os.ErrNotExist},
	} {
		synctest.Test(t, func(t *testing.T) {
			s, warnings := warned(t, "/store", true)
			s.backend = backend
			started := time.Now()
			keys := slices.Repeat([]string{"aa"}, 200)
			getAll(t, s, keys...)
			putAll(t, s, keys...)
			if took := time.Since(started); took > 5*time.Second || len(*warnings) != 1 {
				t.Errorf("a %s store took %v: %q", name, took, *warnings)
			}
			time.Sleep(backend.delay)
		})
	}
}

func TestALocationThatIsNoStoreIsRefused(t *testing.T) {
	for _, location := range []string{"gs://bucket", "s3://", "s3:///prefix"} {
		if _, err := Open(location, false, nil); err == nil {
			t.Errorf("opened %s", location)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(pack("aa", []byte("data")))
	f.Fuzz(func(t *testing.T, packed []byte) {
		if data, intact := unpack("aa", packed); intact && string(data) != "data" {
			t.Errorf("%q is accepted as intact", data)
		}
	})
}
