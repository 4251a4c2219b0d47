package services

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/proc"
)

const programRecordVersion = 1

// dirPrefix starts the name of every program's directory.
const dirPrefix = "plextest-service-"

// programRecord lets a later run find a program and its files.
type programRecord struct {
	Version int    `json:"version"`
	Tier    string `json:"tier"`
	Profile string `json:"profile,omitempty"`
	Name    string `json:"name"`
	// Settings is a digest of the config that it was started from.
	Settings string        `json:"settings"`
	Port     int           `json:"port"`
	Dir      string        `json:"dir"`
	Log      string        `json:"log,omitempty"`
	Process  proc.Identity `json:"process"`
	// Kept says that --keep left it. Any other record without an owner is from a run that was killed.
	Kept bool `json:"kept,omitempty"`
}

// recordFile is where a record is stored. The run that owns the program holds its lock.
type recordFile struct {
	path string
	lock *flock.Flock
}

func newRecordFile(path string) recordFile { return recordFile{path, flock.New(path + ".lock")} }

func (f recordFile) write(record programRecord) error {
	data, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(f.path, data)
}

func (f recordFile) read() (record programRecord, err error) {
	data, err := os.ReadFile(f.path)
	if err != nil {
		return record, err
	}
	if err := json.Unmarshal(data, &record); err != nil {
		return record, err
	}
	// The directory is going to be deleted, so a damaged record must not name another.
	if record.Version != programRecordVersion || !strings.HasPrefix(filepath.Base(record.Dir), dirPrefix) {
		return record, errors.New("not a record that this plextest wrote")
	}
	return record, nil
}

func (f recordFile) unlock() error { return f.lock.Close() }

func (f recordFile) remove() error {
	err := errors.Join(os.Remove(f.path), f.unlock())
	debuglog.Dropped(os.Remove(f.lock.Path()), "remove a service's lock")
	return err
}

func recordDir(store *cache.Cache, root string) (string, error) {
	return store.StateDir("programs", cache.ProjectID(root))
}

// newProgram creates a program's directory and its record.
func newProgram(store *cache.Cache, root string, record programRecord) (*program, error) {
	dir, err := recordDir(store, root)
	if err != nil {
		return nil, err
	}
	file := newRecordFile(filepath.Join(dir, record.Name+"."+rand.Text()+".json"))
	if err := file.lock.Lock(); err != nil {
		return nil, err
	}
	record.Version = programRecordVersion
	// A directory in the cache would leave too little of a socket path's 104 bytes.
	record.Dir, err = os.MkdirTemp("", dirPrefix)
	if err == nil {
		err = file.write(record)
	}
	if err != nil {
		debuglog.Dropped(errors.Join(os.Remove(record.Dir), file.remove()), "remove a service's files")
		return nil, err
	}
	return &program{record: record, file: file}, nil
}

// claimLeftovers locks and returns the wanted ones of a project's programs that no live run owns.
func claimLeftovers(store *cache.Cache, root string, wanted func(programRecord) bool) (claimed programs) {
	dir, err := recordDir(store, root)
	if err != nil {
		debuglog.Dropped(err, "look for leftover services")
		return nil
	}
	entries, err := os.ReadDir(dir)
	debuglog.Dropped(err, "look for leftover services")
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".json" {
			continue
		}
		file := newRecordFile(filepath.Join(dir, entry.Name()))
		if free, _ := file.lock.TryLock(); !free {
			continue
		}
		record, err := file.read()
		if err == nil && wanted(record) {
			claimed = append(claimed, &program{record: record, file: file})
			continue
		}
		debuglog.Dropped(errors.Join(err, file.unlock()), "read a service's record")
	}
	return claimed
}

// Leftover is a program that --keep or a killed run left.
type Leftover struct {
	Name, Reason string
	// Err says why it could not be removed.
	Err error
}

// RemovePrograms removes a project's programs that no live run owns, or only lists them.
func RemovePrograms(ctx context.Context, store *cache.Cache, root string, dryRun bool) (found []Leftover) {
	for _, p := range claimLeftovers(store, root, func(programRecord) bool { return true }) {
		leftover := Leftover{Name: p.record.Name, Reason: "its run was killed"}
		if p.record.Kept {
			leftover.Reason = "--keep left it"
		}
		if dryRun {
			leftover.Err = p.file.unlock()
		} else if err := p.remove(ctx); !errors.Is(err, proc.ErrKilled) {
			leftover.Err = err
		}
		found = append(found, leftover)
	}
	return found
}
