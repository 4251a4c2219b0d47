package cache

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/plextest/plextest/internal/debuglog"
)

const valueName = "value.gob"

// LoadValue reads what SaveValue stored. Any error is a miss.
func (c *Cache) LoadValue(key string, value any) bool {
	entry, err := ReadEntry(c.Entry(Sources, key), new(any))
	if err != nil {
		return false
	}
	data, err := entry.Read(valueName)
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(data)).Decode(value)
	}
	logDropped(err, "loading a cached value", "key", key)
	return err == nil
}

// SaveValue stores something that was derived from source. It can be derived
// again, so a failure goes only to the debug log.
func (r *Run) SaveValue(key string, value any) {
	debuglog.Dropped(r.saveValue(key, value), "saving a value in the cache", "key", key)
}

func (r *Run) saveValue(key string, value any) error {
	staging, err := r.Scratch()
	if err != nil {
		return err
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(staging, valueName), data.Bytes(), 0o666); err != nil {
		return err
	}
	if err := Commit(staging, nil); err != nil {
		return err
	}
	return r.Put(Sources, key, staging)
}

// Table is a map that a project keeps between runs. It is safe for concurrent use,
// and any row can be evicted between runs.
type Table[K comparable, V any] struct {
	load func()

	mu    sync.Mutex
	saved savedTable[K, V]
	used  map[K]bool
	dirty bool
}

type savedTable[K comparable, V any] struct {
	Rows map[K]row[V]
	// Saves counts the runs that saved it, and MostUsed is the most rows that one of them used.
	Saves, MostUsed int
}

type row[V any] struct {
	Value    V
	LastUsed int
}

// OpenTable returns the project's table of this name. It is read when it is first
// used, and saved when the run ends.
func OpenTable[K comparable, V any](r *Run, name string) *Table[K, V] {
	key := r.project + "-" + name
	t := &Table[K, V]{used: map[K]bool{}}
	t.load = sync.OnceFunc(func() {
		if !r.LoadValue(key, &t.saved) || t.saved.Rows == nil {
			t.saved = savedTable[K, V]{Rows: map[K]row[V]{}}
		}
	})
	opened, _ := r.tables.LoadOrStore(key, t)
	return opened.(*Table[K, V])
}

// Preload reads the table now.
func (t *Table[K, V]) Preload() { t.load() }

// Get returns the value of a key.
func (t *Table[K, V]) Get(key K) (V, bool) {
	t.load()
	t.mu.Lock()
	defer t.mu.Unlock()
	found, known := t.saved.Rows[key]
	if known {
		t.used[key] = true
	}
	return found.Value, known
}

// Values returns every value, in no order. That does not count as a use.
func (t *Table[K, V]) Values() (values []V) {
	t.load()
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, row := range t.saved.Rows {
		values = append(values, row.Value)
	}
	return values
}

// Put sets the value of a key.
func (t *Table[K, V]) Put(key K, value V) {
	t.load()
	t.mu.Lock()
	defer t.mu.Unlock()
	t.saved.Rows[key] = row[V]{Value: value}
	t.used[key] = true
	t.dirty = true
}

// spareRows is the room that even a small project has for other branches.
const spareRows = 500

func (t *Table[K, V]) save(r *Run, key string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.dirty {
		return
	}
	rows := t.saved.Rows
	t.saved.Saves++
	t.saved.MostUsed = max(t.saved.MostUsed, len(t.used))
	for key := range t.used {
		rows[key] = row[V]{rows[key].Value, t.saved.Saves}
	}
	// Every run reads the whole table, so it stays close to what one run needs.
	if extra := len(rows) - t.saved.MostUsed*5/4 - spareRows; extra > 0 {
		oldestFirst := slices.SortedFunc(maps.Keys(rows), func(a, b K) int {
			return cmp.Compare(rows[a].LastUsed, rows[b].LastUsed)
		})
		for _, key := range oldestFirst[:extra] {
			delete(rows, key)
		}
	}
	r.SaveValue(key, t.saved)
}

func (r *Run) saveTables() {
	var saving sync.WaitGroup
	for key, table := range r.tables.Range {
		saving.Go(func() { table.(interface{ save(*Run, string) }).save(r, key.(string)) })
	}
	saving.Wait()
}
