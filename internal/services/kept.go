package services

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
)

const keptVersion = 1

// keptFile names the compose project that --keep left for a tier and profile.
type keptFile string

type keptRecord struct {
	Version int          `json:"version"`
	Run     docker.RunID `json:"run"`
}

// keptDir is empty when the cache cannot hold it.
func keptDir(store *cache.Cache, root string) string {
	dir, _ := store.StateDir("kept-services", cache.ProjectID(root))
	return dir
}

func (p *project) keptFile() keptFile {
	dir := keptDir(p.Cache.Cache, p.Config.Root)
	if dir == "" {
		return ""
	}
	return keptFile(filepath.Join(dir, p.settings.Tier+"@"+p.Config.Profile+".json"))
}

func keptFiles(store *cache.Cache, root string) (files []keptFile) {
	dir := keptDir(store, root)
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".json" {
			files = append(files, keptFile(filepath.Join(dir, entry.Name())))
		}
	}
	return files
}

// Kept returns the runs whose services --keep left for the project at root.
func Kept(store *cache.Cache, root string) (runs []docker.RunID) {
	for _, file := range keptFiles(store, root) {
		if run := file.read(); run != "" {
			runs = append(runs, run)
		}
	}
	return runs
}

// ForgetKept makes leftovers of the services that --keep left.
func ForgetKept(store *cache.Cache, root string) {
	for _, file := range keptFiles(store, root) {
		_ = os.Remove(string(file)) // A record that stays only has its services started anew.
	}
}

func (f keptFile) read() docker.RunID {
	var record keptRecord
	data, err := os.ReadFile(string(f))
	if err == nil {
		err = json.Unmarshal(data, &record)
	}
	if err != nil || record.Version != keptVersion || record.Run.Project() == "" {
		return ""
	}
	return record.Run
}

// claim takes over the kept run, or returns nil if there is none. It removes the record,
// so that only one run reuses the services, and a killed one leaves them to preclean.
func (f keptFile) claim(store *cache.Cache) (*docker.Owner, error) {
	if f.read() == "" {
		return nil, nil
	}
	lock := flock.New(string(f) + ".lock")
	if err := lock.Lock(); err != nil {
		return nil, err
	}
	defer lock.Close()
	kept := f.read()
	if kept == "" {
		return nil, nil
	}
	// The run is alive before it stops being kept, so no preclean finds it neither.
	run, err := docker.Resume(store, kept)
	if err != nil {
		return nil, err
	}
	return run, os.Remove(string(f))
}

func (f keptFile) write(run docker.RunID) error {
	data, err := json.Marshal(keptRecord{keptVersion, run})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(string(f), data)
}
