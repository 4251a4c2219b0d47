// Package shared is a store of small entries that many machines use: a directory, or
// an S3 bucket. Whatever goes wrong with it is one warning and a miss.
package shared

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
)

// layout is the version of the store's format, and starts each entry's name.
const layout = "v1"

const (
	// largestEntry bounds an entry, packed or not.
	largestEntry  = 64 << 20
	maxConcurrent = 32
	// A batch times out after batchTimeout, plus timeoutPerEntry for each of its entries.
	batchTimeout    = 4 * time.Second
	timeoutPerEntry = 5 * time.Millisecond
)

// backend stores bytes by name. Its get returns fs.ErrNotExist for a name that it lacks.
type backend interface {
	get(ctx context.Context, name string) (io.ReadCloser, error)
	put(ctx context.Context, name string, data []byte) error
}

// Store is a shared cache. It is safe for concurrent use.
type Store struct {
	Location string
	Writable bool

	backend backend
	warn    func(error)
	down    atomic.Bool
}

// Open returns the store in an absolute directory or at s3://bucket/prefix. It does
// not touch the store. warn is called at most once.
func Open(location string, writable bool, warn func(format string, args ...any)) (s *Store, err error) {
	var once sync.Once
	s = &Store{Location: location, Writable: writable, backend: directory{location, writable}, warn: func(err error) {
		once.Do(func() { warn("the shared cache %s %v; tests that it would have spared will run", location, err) })
	}}
	switch scheme, rest, isURL := strings.Cut(location, "://"); {
	case isURL && scheme == "s3" && rest != "" && rest[0] != '/':
		s.backend, err = openBucket(rest)
	case isURL:
		err = errors.New("want a folder, or s3://bucket/prefix")
	}
	if err != nil {
		return nil, fault.Usage("cache.shared: %s: %w", location, err)
	}
	return s, nil
}

var errDamaged = errors.New("has a damaged entry")

func nameOf(key string) string { return layout + "/" + key[:2] + "/" + key }

// Get calls found, from several goroutines, with each entry that the store has.
func (s *Store) Get(ctx context.Context, keys []string, found func(i int, data []byte)) {
	s.batch(ctx, "cannot be read", len(keys), func(ctx context.Context, i int) (func(), error) {
		body, err := s.backend.get(ctx, nameOf(keys[i]))
		if errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		defer body.Close()
		packed, err := io.ReadAll(io.LimitReader(body, largestEntry))
		if err != nil {
			return nil, err
		}
		data, intact := unpack(keys[i], packed)
		if !intact {
			debuglog.Dropped(errDamaged, "reading from the shared cache", "key", keys[i])
			return func() { s.warn(errDamaged) }, nil
		}
		return func() { found(i, data) }, nil
	})
}

// Put writes the entries that content returns, except those that are nil, and calls done for each.
func (s *Store) Put(ctx context.Context, keys []string, content func(i int) []byte, done func(i int)) {
	if !s.Writable {
		return
	}
	s.batch(ctx, "cannot be written", len(keys), func(ctx context.Context, i int) (func(), error) {
		data := content(i)
		if data == nil || len(data) > largestEntry {
			return nil, nil
		}
		return func() { done(i) }, s.backend.put(ctx, nameOf(keys[i]), pack(keys[i], data))
	})
}

// requestFunc makes request i of a batch. It returns a callback that delivers the result, or nil.
type requestFunc func(ctx context.Context, i int) (deliver func(), err error)

// batch makes requests until one fails or time is up, and then disables the store for
// the rest of the run. It calls each request's callback, unless the answer came too late.
func (s *Store) batch(ctx context.Context, failure string, count int, request requestFunc) {
	if s.down.Load() {
		return
	}
	limit := batchTimeout + time.Duration(count)*timeoutPerEntry
	timed, cancel := context.WithTimeoutCause(ctx, limit, fmt.Errorf("no answer within %v", limit.Round(time.Second)))
	defer cancel()
	requests, timed := errgroup.WithContext(timed)
	requests.SetLimit(maxConcurrent)
	for i := range count {
		if timed.Err() != nil {
			break
		}
		requests.Go(func() error { return await(timed, func() (func(), error) { return request(timed, i) }) })
	}
	if err := requests.Wait(); err != nil && ctx.Err() == nil {
		// Only the first warning is shown, so this one may not be.
		debuglog.Dropped(err, "using the shared cache", "failure", failure)
		s.down.Store(true)
		s.warn(fmt.Errorf("%s: %w", failure, err))
	}
}

// await runs a request, and abandons one that ignores ctx, as one to a hung network mount does.
func await(ctx context.Context, request func() (func(), error)) error {
	var then func()
	answered := make(chan error, 1)
	go func() {
		var err error
		then, err = request()
		answered <- err
	}()
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case err := <-answered:
		if err == nil && then != nil {
			then()
		}
		return cmp.Or(context.Cause(ctx), err)
	}
}

// checksum covers the key too, so that an entry under the wrong name is damaged.
func checksum(key string, data []byte) []byte {
	sum := sha256.Sum256(append([]byte(key), data...))
	return sum[:]
}

func pack(key string, data []byte) []byte {
	packed := bytes.NewBuffer(checksum(key, data))
	compressor := gzip.NewWriter(packed)
	_, _ = compressor.Write(data)
	_ = compressor.Close()
	return packed.Bytes()
}

func unpack(key string, packed []byte) (data []byte, intact bool) {
	if len(packed) < sha256.Size {
		return nil, false
	}
	decompressor, err := gzip.NewReader(bytes.NewReader(packed[sha256.Size:]))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(decompressor, largestEntry))
	}
	return data, err == nil && bytes.Equal(packed[:sha256.Size], checksum(key, data))
}
