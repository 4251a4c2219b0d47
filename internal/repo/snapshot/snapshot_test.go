package snapshot

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/repo"
)

type mapIndex map[string]File

func (m mapIndex) Get(path string) (File, bool) { return m[path], m[path].Exists() }
func (m mapIndex) Put(path string, file File)   { m[path] = file }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	must(t, atomicfile.WriteBytes(path, []byte(text)))
	return path
}

// startedAt returns a snapshot that began some time from now.
func startedAt(root string, index Index, offset time.Duration) *Snapshot {
	s := New(root, index, func(path string) bool { return filepath.Base(path) == "junit.xml" })
	s.since = s.since.Add(offset)
	return s
}

func TestAFileThatJustChangedIsNeitherIndexedNorUntouched(t *testing.T) {
	root := t.TempDir()
	path := write(t, filepath.Join(root, "a"), "one")
	for offset, settled := range map[time.Duration]bool{-time.Minute: false, time.Minute: true} {
		index := mapIndex{}
		s := startedAt(root, index, offset)
		s.File(path)
		if index[path].Exists() != settled || s.Untouched(path) != settled {
			t.Errorf("at %v: indexed %v, untouched %v", offset, index[path].Exists(), s.Untouched(path))
		}
	}
}

func TestAnEditThatKeepsSizeAndTimeIsSeen(t *testing.T) {
	root := t.TempDir()
	index := mapIndex{}
	path := write(t, filepath.Join(root, "a"), "one")
	first := startedAt(root, index, time.Minute)
	before := first.File(path)
	must(t, os.Chtimes(write(t, path, "two"), time.Time{}, time.Unix(0, before.Modified)))
	_, same := first.Content(path)
	second := startedAt(root, index, time.Minute)
	if same || first.Rewritten(path) || second.File(path).Digest == before.Digest {
		t.Error("the edit went unseen")
	}
	write(t, path, "one")
	if !first.Rewritten(path) {
		t.Error("the same content is not known again")
	}
}

func TestAScratchFileDiffersFromOneThatWasDeleted(t *testing.T) {
	root := t.TempDir()
	used := write(t, filepath.Join(root, "used"), "")
	scratch := filepath.Join(root, "scratch", "file")
	s := startedAt(root, mapIndex{}, -time.Minute)
	if s.NeverExisted(scratch) {
		t.Error("nothing is known of a directory that changed before it was listed")
	}
	_, err := s.List(t.Context(), root, func(*repo.Directory) bool { return true })
	must(t, err)
	must(t, os.RemoveAll(filepath.Dir(write(t, scratch, ""))))
	must(t, os.Remove(used))
	if !s.NeverExisted(scratch) || s.NeverExisted(used) {
		t.Errorf("scratch %v, used %v", s.NeverExisted(scratch), s.NeverExisted(used))
	}
}

func TestBelowFollowsLinksAndSkipsToolsDirectories(t *testing.T) {
	root := t.TempDir()
	outside := t.TempDir()
	write(t, filepath.Join(root, ".gitignore"), "gen\nnode_modules\n")
	for _, name := range []string{"gen/a", "node_modules/b", "junit.xml"} {
		write(t, filepath.Join(root, name), "")
	}
	write(t, filepath.Join(outside, "c"), "")
	must(t, os.Symlink(outside, filepath.Join(root, "link")))
	must(t, os.Symlink(root, filepath.Join(outside, "back")))
	var got []string
	for _, path := range startedAt(root, mapIndex{}, 0).Tree(t.Context(), root).Files {
		got = append(got, repo.Rel(root, path))
	}
	slices.Sort(got)
	if !slices.Equal(got, []string{".gitignore", "gen/a", "link", "link/back", "link/c"}) {
		t.Error(got)
	}
}
