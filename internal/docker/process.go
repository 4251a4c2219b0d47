package docker

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/debuglog"
)

// Process is a plextest process. Before v0.44, testcontainers-go cannot be given a
// session: it hashes the id and start time of the test's parent, which is plextest.
type Process struct {
	PID int `json:"pid"`
	// Started is in Unix milliseconds.
	Started int64 `json:"started"`
}

// ThisProcess is zero if the system does not say when it started.
var ThisProcess = sync.OnceValue(func() Process {
	started, err := processStart()
	if err != nil {
		return Process{}
	}
	return Process{os.Getpid(), started.UnixMilli()}
})

// startTolerance covers the library's versions, which round the system's boot time
// and the process's start in different ways.
const startTolerance = 2500 // milliseconds

// sessions yields every session id that the process's children could have derived.
func (p Process) sessions(yield func(string) bool) {
	for started := p.Started - startTolerance; p.PID != 0 && started <= p.Started+startTolerance; started++ {
		sum := sha256.Sum256(fmt.Appendf(nil, "testcontainers-go:%d:%d", p.PID, started))
		if !yield(hex.EncodeToString(sum[:])) {
			return
		}
	}
}

// RunsOfSessions maps the session ids that an older testcontainers-go derived to the
// runs that they belong to. One process can have several runs; the first in the list wins.
func RunsOfSessions(sessions []string, runs []Lease) map[string]RunID {
	unmatched := map[string]bool{}
	known := map[string]RunID{}
	for _, session := range sessions {
		if len(session) == 2*sha256.Size {
			unmatched[session] = true
		}
	}
	for _, run := range runs {
		if len(unmatched) == 0 {
			break
		}
		for session := range run.Process.sessions {
			if unmatched[session] {
				known[session] = run.Run
				delete(unmatched, session)
			}
		}
	}
	return known
}

func processDir(store *cache.Cache) (string, error) { return store.StateDir("docker-processes") }

// RecordProcess lets later runs identify what this run's tests left, after its lease
// is removed. Call forget if they left nothing.
func (r *Owner) RecordProcess(store *cache.Cache) (forget func(), err error) {
	dir, err := processDir(store)
	if err != nil {
		return nil, err
	}
	RemoveOldRecords(dir)
	encoded, err := json.Marshal(ThisProcess())
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, string(r.ID))
	return func() { _ = os.Remove(path) }, atomicfile.WriteBytes(path, encoded)
}

// RecordedRuns returns the runs of this machine that may have left something, each with its process.
func RecordedRuns(store *cache.Cache) (runs []Lease) {
	dir, err := processDir(store)
	if err != nil {
		return nil
	}
	records, _ := os.ReadDir(dir)
	for _, record := range records {
		run := Lease{Run: RunID(record.Name())}
		if run.Run.Project() != "" && readJSON(filepath.Join(dir, record.Name()), &run.Process) == nil {
			runs = append(runs, run)
		}
	}
	return runs
}

// RemoveOldRecords removes the files in dir that have not been written for three months.
func RemoveOldRecords(dir string) {
	records, _ := os.ReadDir(dir)
	for _, record := range records {
		if info, err := record.Info(); err == nil && time.Since(info.ModTime()) > 90*24*time.Hour {
			debuglog.Dropped(os.Remove(filepath.Join(dir, record.Name())), "remove an old record")
		}
	}
}
