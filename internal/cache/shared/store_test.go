package shared

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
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

func fileWith(t testing.TB, content string) Files {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return Files{"file": path}
}

func putAll(t *testing.T, s *Store, keys ...string) {
	s.Put(t.Context(), keys, t.TempDir(), func(i int) (Files, error) { return fileWith(t, "of "+keys[i]), nil })
}

func getAll(t *testing.T, s *Store, keys ...string) string {
	var found []string
	for _, dir := range s.Get(t.Context(), keys, t.TempDir()) {
		if dir != "" {
			data, _ := os.ReadFile(filepath.Join(dir, "file"))
			found = append(found, string(data))
		}
	}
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
	if has := writer.Has(t.Context(), []string{"aa", "ee"}); !has[0] || has[1] {
		t.Errorf("it has %v", has)
	}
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
	return nil, f.stat(context.Background(), "")
}

func (f faulty) put(context.Context, string, *io.SectionReader) error {
	return f.stat(context.Background(), "")
}

func (f faulty) stat(context.Context, string) error {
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

// slowLink takes uploads one at a time, at 8 Mbit/s.
type slowLink struct {
	faulty
	busy chan struct{}
}

func (l slowLink) put(_ context.Context, _ string, content *io.SectionReader) error {
	l.busy <- struct{}{}
	time.Sleep(time.Duration(content.Size()) * time.Microsecond)
	<-l.busy
	return nil
}

func TestLargeEntriesGetThroughASlowLink(t *testing.T) {
	noise := make([]byte, 1<<20)
	_, _ = rand.Read(noise)
	files := fileWith(t, string(noise))
	synctest.Test(t, func(t *testing.T) {
		s, warnings := warned(t, "/store", true)
		s.backend = slowLink{busy: make(chan struct{}, 1)}
		keys := slices.Repeat([]string{"aa"}, 12)
		written := s.Put(t.Context(), keys, t.TempDir(), func(int) (Files, error) { return files, nil })
		if slices.Contains(written, false) || len(*warnings) > 0 {
			t.Errorf("wrote %v: %q", written, *warnings)
		}
	})
}

// bucketAnswering opens a bucket on loopback, with or without credentials.
func bucketAnswering(t *testing.T, key string, answer http.HandlerFunc) (*Store, *[]string) {
	server := httptest.NewServer(answer)
	t.Cleanup(server.Close)
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("AWS_ENDPOINT_URL", server.URL)
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", os.DevNull)
	t.Setenv("AWS_CONFIG_FILE", os.DevNull)
	t.Setenv("AWS_ACCESS_KEY_ID", key)
	t.Setenv("AWS_SECRET_ACCESS_KEY", key)
	return warned(t, "s3://bucket/prefix", true)
}

func refuse(w http.ResponseWriter, status int, code string) {
	w.WriteHeader(status)
	fmt.Fprintf(w, "<Error><Code>%s</Code></Error>", code)
}

func TestMissingCredentialsAreToldFromAMissingPermission(t *testing.T) {
	for key, want := range map[string]string{"": "no AWS credentials were found", "dummy": "needs s3:GetObject"} {
		s, warnings := bucketAnswering(t, key, func(w http.ResponseWriter, _ *http.Request) {
			refuse(w, http.StatusForbidden, "AccessDenied")
		})
		getAll(t, s, "aa")
		if len(*warnings) != 1 || !strings.Contains((*warnings)[0], want) {
			t.Errorf("with the key %q: %q", key, *warnings)
		}
	}
}

func TestAThrottledRequestCostsOnlyItsOwnEntry(t *testing.T) {
	var entry bytes.Buffer
	if err := pack(&entry, "bb", fileWith(t, "of bb")); err != nil {
		t.Fatal(err)
	}
	s, warnings := bucketAnswering(t, "dummy", func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/aa") {
			refuse(w, http.StatusServiceUnavailable, "SlowDown")
		} else {
			http.ServeContent(w, r, "", time.Now(), bytes.NewReader(entry.Bytes()))
		}
	})
	getAll(t, s, "aa")
	if got := getAll(t, s, "bb"); got != "of bb" || len(*warnings) != 1 {
		t.Errorf("got %q: %q", got, *warnings)
	}
}

func FuzzUnpack(f *testing.F) {
	for _, name := range []string{"file", "../file"} {
		var entry bytes.Buffer
		if err := pack(&entry, "aa", Files{name: fileWith(f, "data")["file"]}); err != nil {
			f.Fatal(err)
		}
		f.Add(entry.Bytes())
		f.Add(entry.Bytes()[:entry.Len()-1])
	}
	f.Fuzz(func(t *testing.T, packed []byte) {
		dir := t.TempDir()
		err := unpack(bytes.NewReader(packed), "aa", dir)
		if data, _ := os.ReadFile(filepath.Join(dir, "file")); err == nil && string(data) != "data" {
			t.Errorf("%q is accepted as intact", data)
		}
	})
}
