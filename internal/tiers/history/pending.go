package history

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/debuglog"
)

const markerInfix = ".pending-"

// Pending is a run whose outcome the history does not hold yet. It keeps a
// locked marker beside the record, which stays behind if the run is killed or
// cannot write, and so keeps the older record from being believed.
type Pending struct {
	path string
	// marker is nil if it could not be made.
	marker *flock.Flock
	lost   bool
}

// Begin marks a run as pending for the record at path.
func Begin(path string) *Pending {
	marker := flock.New(path + markerInfix + rand.Text()[:8])
	if marker.Lock() != nil {
		// An empty record is incomplete, and emptying it needs neither space nor a writable directory.
		debuglog.Dropped(os.Truncate(path, 0), "empty the history")
		return &Pending{path: path}
	}
	return &Pending{path: path, marker: marker}
}

// Record changes the record, having first marked it incomplete if a run has died.
func (p *Pending) Record(change func(*Record)) error {
	dead := slices.DeleteFunc(otherMarkers(p.path, p), isHeld)
	err := Update(p.path, func(record *Record) {
		if len(dead) > 0 {
			record.MarkIncomplete()
		}
		change(record)
	})
	p.lost = err != nil
	if !p.lost {
		for _, marker := range dead {
			_ = os.Remove(marker) // One that stays only makes runs wider.
		}
	}
	return err
}

// End says that the run has recorded all that it will.
func (p *Pending) End() {
	if p.marker == nil {
		return
	}
	// Windows removes no open file; elsewhere, an unlocked marker would pass for a dead run's.
	removed := p.lost || os.Remove(p.marker.Path()) == nil
	debuglog.Dropped(p.marker.Close(), "unlock the history")
	if !removed {
		_ = os.Remove(p.marker.Path())
	}
}

// Unrecorded reports whether the record at path may lack the failures of a run
// other than own, which can be nil.
func Unrecorded(path string, own *Pending) bool {
	return (own != nil && own.marker == nil) || len(otherMarkers(path, own)) > 0
}

func otherMarkers(path string, own *Pending) (markers []string) {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		marker := filepath.Join(filepath.Dir(path), entry.Name())
		isOwn := own != nil && own.marker != nil && marker == own.marker.Path()
		if strings.HasPrefix(marker, path+markerInfix) && !isOwn {
			markers = append(markers, marker)
		}
	}
	return markers
}

func isHeld(marker string) bool {
	lock := flock.New(marker, flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return (!free && err == nil) || os.IsNotExist(err)
}
