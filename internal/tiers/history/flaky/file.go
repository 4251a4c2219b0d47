package flaky

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/result"
)

const formatVersion = 1

// Suffix turns the name of a tier's history into that of its log. The log is a file of its
// own, so that a run which is all cached does not have to read it.
const Suffix = ".runs"

// The bounds of one suite in a stored log.
const (
	maxAge       = 30 * 24 * time.Hour
	mostRuns     = 100
	mostFailures = 500
	mostLists    = 10
	// mostGreenRuns is for a suite with no failure on record.
	mostGreenRuns = 20
)

// Load reads a log. It returns nil for one that is missing or unreadable.
func Load(path string) *Log {
	data, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	var log *Log
	if err == nil {
		log, err = parse(data)
	}
	debuglog.Dropped(err, "read the log of runs", "path", path)
	return log
}

func parse(data []byte) (*Log, error) {
	var log Log
	if err := json.Unmarshal(data, &log); err != nil {
		return nil, err
	}
	if log.Version != formatVersion || log.Suites == nil {
		return nil, fmt.Errorf("not a log of version %d", formatVersion)
	}
	maps.DeleteFunc(log.Suites, func(_ string, s *suiteLog) bool {
		return s == nil || s.Lists == nil || slices.ContainsFunc(s.Runs, damaged)
	})
	return &log, nil
}

func damaged(r *run) bool {
	const mostAttempts = 1 << 30
	isCount := func(n int) bool { return n >= 0 && n < mostAttempts }
	if r == nil || !isCount(r.Rounds) {
		return true
	}
	for _, f := range r.Failed {
		if f == nil || !isCount(f.Failures) || !isCount(f.Passes) {
			return true
		}
	}
	return false
}

// Update changes the log at path, under a lock against other runs, and keeps it within its bounds.
func Update(path string, tier result.TierID, change func(*Log)) error {
	lock := flock.New(path + ".lock")
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()
	log := Load(path)
	if log == nil {
		log = NewLog(tier)
	}
	change(log)
	log.trim(time.Now())
	data, err := json.Marshal(log)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, data)
}

func (l *Log) trim(now time.Time) {
	for name, s := range l.Suites {
		hadRuns := len(s.Runs) > 0
		s.joinRepeats()
		s.dropOldest(now)
		if hadRuns && len(s.Runs) == 0 {
			delete(l.Suites, name)
		}
	}
}

// joinRepeats makes one entry of green runs in a row that were alike.
func (s *suiteLog) joinRepeats() {
	var joined []*run
	for _, r := range s.Runs {
		if len(joined) > 0 {
			last := joined[len(joined)-1]
			if len(last.Failed)+len(r.Failed) == 0 && last.Fingerprint == r.Fingerprint && last.Order == r.Order {
				r.Rounds += last.Rounds
				joined = joined[:len(joined)-1]
			}
		}
		joined = append(joined, r)
	}
	s.Runs = joined
}

func (s *suiteLog) dropOldest(now time.Time) {
	most := mostGreenRuns
	if slices.ContainsFunc(s.Runs, func(r *run) bool { return len(r.Failed) > 0 }) {
		most = mostRuns
	}
	var kept []*run
	lists := map[string][]string{}
	failures := 0
	names := 0
	longest := 0
	for _, r := range slices.Backward(s.Runs) {
		failures += len(r.Failed)
		if lists[r.List] == nil {
			names += len(s.Lists[r.List])
			longest = max(longest, len(s.Lists[r.List]))
		}
		// Short lists, as from -run, take little room, so the bound is on their total length.
		tooManyNames := names > mostLists*max(longest, mostRuns)
		if len(kept) == most || failures > mostFailures || tooManyNames || now.Sub(r.At) > maxAge {
			break
		}
		kept = append(kept, r)
		lists[r.List] = s.Lists[r.List]
	}
	slices.Reverse(kept)
	s.Runs = kept
	s.Lists = lists
}
