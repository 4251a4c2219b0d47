package inputs

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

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

type noIndex struct{}

func (noIndex) Get(string) (snapshot.File, bool) { return snapshot.File{}, false }
func (noIndex) Put(string, snapshot.File)        {}

// checkerFrom returns the checker of a run that began at some time, on a fake clock.
// The top of the checkout is the directory above root.
func checkerFrom(t *testing.T, root string, began time.Time) (c *Checker) {
	synctest.Test(t, func(*testing.T) {
		time.Sleep(time.Until(began))
		files := snapshot.New(root, noIndex{}, func(path string) bool { return filepath.Ext(path) == ".log" })
		files.Top = func() string { return filepath.Dir(root) }
		c = &Checker{Files: files, IgnoredVariables: []string{"MY_JOB_*"}}
	})
	return c
}

func settled(t *testing.T, root string) *Checker {
	return checkerFrom(t, root, time.Now().Add(time.Hour))
}

// scenario is a run of the package p, and a change that follows it.
type scenario struct {
	// log has $TMP for a temporary directory that is gone, and $OUT for one outside the repository.
	log      string
	effects  reach.Effects
	declared []string
	process  Process
	oldGo    bool
	env      environ.Env
	// change is a verb and a path from the root, or "set" and a variable.
	change string
	holds  bool
}

func (s scenario) prepare(t *testing.T) (root string, run Run) {
	outside := t.TempDir()
	root = filepath.Join(outside, "top", "root")
	for _, name := range []string{"p/word", "q/data", "../beside", "../../outside", "../../bin/tool"} {
		write(t, filepath.Join(root, name), "good")
	}
	must(t, os.Mkdir(filepath.Join(root, "empty"), 0o777))
	must(t, os.Symlink("data", filepath.Join(root, "q", "link")))
	places := strings.NewReplacer("$TMP", filepath.Join(os.TempDir(), "TestGone1234567"), "$OUT", outside)
	s.process.Log = write(t, filepath.Join(t.TempDir(), "log"), "# test log\n"+places.Replace(s.log)+"\n")
	if s.log == "" {
		write(t, s.process.Log, "# test log\n")
	}
	return root, Run{
		Package:        Package{Dir: filepath.Join(root, "p"), Effects: s.effects, Declared: s.declared},
		Env:            s.env.With("TOKEN=secret", "PATH="+filepath.Join(outside, "bin")),
		Processes:      []Process{s.process},
		LogsEveryChdir: !s.oldGo,
	}
}

func (s scenario) check(t *testing.T) {
	root, run := s.prepare(t)
	recorded, err := settled(t, root).Record(t.Context(), run)
	must(t, err)
	verb, name, _ := strings.Cut(s.change, " ")
	switch path := filepath.Join(root, name); verb {
	case "set":
		run.Env = run.Env.With(name + "=new")
	case "write":
		write(t, path, "something new")
	case "chmod":
		must(t, os.Chmod(path, 0o604))
	case "touch":
		must(t, os.Chtimes(path, time.Time{}, time.Unix(1, 0)))
	case "mkdir":
		must(t, os.Mkdir(path, 0o777))
	case "remove":
		must(t, os.Remove(path))
	case "relink":
		must(t, os.Remove(path))
		must(t, os.Symlink("../p/word", path))
	}
	if changed := settled(t, root).Changed(t.Context(), recorded, run.Env); (changed == nil) != s.holds {
		t.Errorf("%v has changed, of %v", changed, recorded)
	}
}

func checkAll(t *testing.T, scenarios map[string]scenario) {
	for name, s := range scenarios {
		t.Run(name, s.check)
	}
}

func unlogged(e reach.SideEffects) reach.Effects { return reach.Effects{Unlogged: e, All: e} }

const spawned = "open " + os.DevNull

var (
	spawns    = reach.Effects{All: reach.SideEffects{Programs: true}, Words: []string{"GIT_COMMIT"}}
	pipes     = reach.Effects{All: spawns.All, SetsStdin: true}
	readsAny  = unlogged(reach.SideEffects{Files: reach.AllFiles})
	readsData = unlogged(reach.SideEffects{Files: reach.DataFiles})
	readsNear = unlogged(reach.SideEffects{Files: reach.NearbyFiles})
	chdirs    = unlogged(reach.SideEffects{Chdirs: true})
)

func TestWhatTheLogShowsCountsInFull(t *testing.T) {
	const backFromChdir = "chdir $TMP/001\nopen ../q/data"
	timed := reach.Effects{ReadsTimes: true}
	checkAll(t, map[string]scenario{
		"an unread file":               {log: "open word", change: "write p/other", holds: true},
		"a read file":                  {log: "open word", change: "write p/word"},
		"a file after a chdir":         {log: "chdir ..\nopen q/data", change: "write q/data"},
		"a missing file":               {log: "stat absent", change: "write p/absent"},
		"a listed directory":           {log: "open .", change: "write p/new"},
		"a log in a listed directory":  {log: "open .", change: "write p/new.log"},
		"a link in a listed directory": {log: "open ../q", change: "relink q/link"},
		"a log that is read":           {log: "open a.log", change: "write p/a.log"},
		"a mode":                       {log: "stat word", change: "chmod p/word"},
		"a time that nothing asks for": {log: "stat word", change: "touch p/word", holds: true},
		"a time that the code reads":   {log: "stat word", effects: timed, change: "touch p/word"},
		"a directory that has gone":    {log: "stat ../empty", change: "remove empty"},
		"a link's target":              {log: "stat ../q/link", change: "relink q/link"},
		"a file outside":               {log: "open $OUT/outside", change: "write ../../outside"},
		"testdata":                     {change: "write p/testdata/deep/file"},
		"an unread variable":           {log: "getenv TOKEN", change: "set OTHER", holds: true},
		"a read variable":              {log: "getenv CI_JOB_ID", change: "set CI_JOB_ID"},
		"after t.Chdir on an old Go":   {log: backFromChdir, oldGo: true, change: "write q/data"},
		"after t.Chdir on a new Go":    {log: backFromChdir, change: "write q/data", holds: true},
		"after an unseen chdir":        {log: "open data", effects: chdirs, change: "write q/data"},
		"a log after an unseen chdir":  {log: "open a.log", effects: chdirs, change: "write a.log"},
		"declared, after an unseen chdir": {
			log: "open data", effects: chdirs, declared: []string{}, change: "write q/data",
		},
		"no path after one": {log: "stat .", effects: chdirs, change: "write q/data", holds: true},
	})
}

func TestWhatTheLogCannotShowIsAssumed(t *testing.T) {
	names := func(path string) reach.Effects { return unlogged(reach.SideEffects{Paths: []string{path}}) }
	looksUp := func(name string) reach.Effects { return unlogged(reach.SideEffects{Lookups: []string{name}}) }
	checkAll(t, map[string]scenario{
		"any file":                   {effects: readsAny, change: "write a.go"},
		"a file above the root":      {effects: readsAny, change: "write ../beside"},
		"any mode":                   {effects: readsAny, change: "chmod q/data"},
		"an empty directory":         {effects: readsAny, change: "remove empty"},
		"a new directory":            {effects: readsAny, change: "mkdir q/new"},
		"but no log":                 {effects: readsAny, change: "write q/a.log", holds: true},
		"a directory that is named":  {effects: names(".."), change: "write deep/er/file"},
		"a log in a named directory": {effects: names("../q"), change: "write q/a.log"},
		"data, for a library":        {effects: readsData, change: "write q/a.yaml"},
		"source, for a library":      {effects: readsData, change: "write q/a.go", holds: true},
		"a file above":               {effects: readsNear, change: "write ../.env"},
		"a file aside":               {effects: readsNear, change: "write q/.env", holds: true},
		"a link that is read":        {effects: reach.Effects{ReadsLinks: true}, change: "relink q/link"},
		"a file beside links":        {effects: reach.Effects{ReadsLinks: true}, change: "write p/word", holds: true},
		"no new link was followed": {
			log: "open word", effects: reach.Effects{MakesLinks: true}, change: "write a.go", holds: true,
		},
		"a file that a string names": {effects: reach.Effects{Literals: []string{"./word"}}, change: "write p/word"},
		"a program that was missing": {effects: looksUp("protoc"), change: "write ../../bin/protoc"},
		"a program that is replaced": {effects: looksUp("tool"), change: "write ../../bin/tool"},
		"another program":            {effects: looksUp("tool"), change: "write ../../bin/other", holds: true},
		"a computed program":         {effects: looksUp(anyProgram), change: "write ../../bin/other"},
		"a second m.Run":             {process: Process{RanTwice: true}, change: "write q/data"},
		"a second m.Run's variables": {process: Process{RanTwice: true}, change: "set OTHER"},
		"a line that is cut short":   {log: "ope", change: "write q/data"},
	})
}

// The zero Process is one of macOS or Windows, which do not say whether it had children.
func TestOnlyASignOfAChildMakesEveryFileCount(t *testing.T) {
	const twice = "open $TMP/001/a\nopen $TMP/001/a"
	childless := Process{Children: proc.NoChildren}
	scenarios := map[string]scenario{
		"only a file is read":         {log: "open word", effects: pipes, holds: true},
		"the null device":             {log: spawned, effects: spawns},
		"a child that Linux reports":  {process: Process{Children: proc.HadChildren}},
		"a program that is gone":      {log: "open gone", effects: pipes},
		"a file is gone, on Linux":    {log: "open gone", effects: pipes, process: childless, holds: true},
		"a temporary file is written": {log: "open $TMP/001/a", effects: pipes, holds: true},
		"one is written and read":     {log: twice, effects: spawns, holds: true},
		"one may have been started":   {log: twice, effects: pipes},
	}
	for name, s := range scenarios {
		s.change = "write README.md"
		t.Run(name, s.check)
	}
}

func TestWhichVariablesCountForAChild(t *testing.T) {
	for change, holds := range map[string]bool{
		"OTHER": false, "AGENT_PORT": false, "RELEASE_CHANNEL": false, "SSH_HOST": false, "CI_MODE": false,
		"SYSTEM_JOBID": false, "TF_BUILD=True SYSTEM_JOBID": true, "TF_BUILD=True AGENT_PORT": false,
		"BUILD_NUMBER": false, "JENKINS_URL=x BUILD_NUMBER": true, "JENKINS_URL=x BUILD_MODE": false,
		"WT_SESSION": true, "MY_JOB_ID": true,
		"GIT_COMMIT": false, // The code names it.
	} {
		words := strings.Fields(change)
		last := len(words) - 1
		s := scenario{log: spawned, effects: spawns, env: words[:last], change: "set " + words[last], holds: holds}
		t.Run(change, s.check)
	}
}

func TestDeclaredInputsReplaceOnlyTheFilesThatAreAssumed(t *testing.T) {
	for change, holds := range map[string]bool{
		"write README.md": true, "write docs/a.txt": true, "write a.go": true, "relink q/link": true,
		"write hooks/deep/a.sh": false, "write hooks/a.log": false, "write docs/deep/a.md": false,
		"write ../beside": false, "write p/word": false, "write p/testdata/a": false, "set OTHER": false,
	} {
		t.Run(change, scenario{
			log:      spawned + "\nopen word",
			effects:  reach.Effects{All: spawns.All, Unlogged: readsAny.Unlogged, ReadsLinks: true},
			declared: []string{"./hooks/", "docs/**/*.md", "../beside"},
			process:  Process{RanTwice: true},
			change:   change,
			holds:    holds,
		}.check)
	}
}

func TestAModuleOutsideTheRepositoryIsPartOfEveryFile(t *testing.T) {
	root, run := scenario{effects: readsAny}.prepare(t)
	run.Package.Modules = []string{root, t.TempDir()}
	recorded, err := settled(t, root).Record(t.Context(), run)
	must(t, err)
	write(t, filepath.Join(run.Package.Modules[1], "new"), "")
	if settled(t, root).Changed(t.Context(), recorded, run.Env) == nil {
		t.Error("a new file has changed nothing")
	}
}

func TestInputsHoldInACheckoutAtAnotherPath(t *testing.T) {
	s := scenario{log: "getenv DATA\nstat ..\nopen $OUT/top/root/p/word", effects: unlogged(spawns.All)}
	root, run := s.prepare(t)
	run.Env = environ.Env{"DATA=" + filepath.Join(root, "word")}
	recorded, err := settled(t, root).Record(t.Context(), run)
	must(t, err)
	other, _ := s.prepare(t)
	must(t, os.Chmod(other, 0o700))
	env := environ.Env{"DATA=" + filepath.Join(other, "word")}
	if changed := settled(t, other).Changed(t.Context(), recorded, env); changed != nil {
		t.Errorf("%v has changed", changed)
	}
}

func TestAFileThatIsSavedDuringTheRunIsNeverDropped(t *testing.T) {
	reads := reach.Effects{All: readsAny.All}
	writes := reach.Effects{All: readsAny.All, Writes: true}
	for name, c := range map[string]struct {
		scenario
		want string
	}{
		"in the package":              {scenario{log: "open word"}, "refused"},
		"above the root":              {scenario{log: "open ../../beside"}, "refused"},
		"in a listed directory":       {scenario{log: "open ../q"}, "refused"},
		"declared":                    {scenario{declared: []string{"q/*"}}, "refused"},
		"outside":                     {scenario{log: "open $OUT/outside", effects: reads}, "refused"},
		"outside, maybe by the tests": {scenario{log: "open $OUT/outside", effects: writes}, "an input"},
		"named in a string":           {scenario{effects: reach.Effects{Literals: []string{"./word"}}}, "refused"},
		"named, maybe by the tests": {
			scenario{effects: reach.Effects{Literals: []string{"./word"}, Writes: true}}, "an input",
		},
		"outside, and only written": {scenario{log: "open $OUT/outside"}, "left out"},
	} {
		root, run := c.prepare(t)
		checker := checkerFrom(t, root, time.Now().Add(-time.Hour))
		_, err := checker.Files.List(t.Context(), filepath.Dir(root), func(*repo.Directory) bool { return true })
		must(t, err)
		recorded, err := checker.Record(t.Context(), run)
		got := "left out"
		if err != nil {
			got = "refused"
		} else if slices.ContainsFunc(recorded, func(i Input) bool { return i.Kind.isOnePath() }) {
			got = "an input"
		}
		if got != c.want {
			t.Errorf("%s: %s, want %s (%v)", name, got, c.want, err)
		}
	}
}

func TestAProcessThatNeverCalledRunIsNotRecorded(t *testing.T) {
	root, run := scenario{}.prepare(t)
	must(t, os.Remove(run.Processes[0].Log))
	if _, err := settled(t, root).Record(t.Context(), run); err == nil {
		t.Error("it was recorded")
	}
}

func TestTheFilesOfAFingerprint(t *testing.T) {
	root, _ := scenario{}.prepare(t)
	c := settled(t, root)
	if all := c.FileDigests(t.Context(), nil); all["../beside"].IsZero() || all["p/word"].IsZero() {
		t.Errorf("every file is %v", all)
	}
	if some := c.FileDigests(t.Context(), []string{"*/w*"}); len(some) != 1 || some["p/word"].IsZero() {
		t.Errorf("the glob covers %v", some)
	}
	files := []string{filepath.Join(root, "a.log"), filepath.Join(root, "p", "gone"), filepath.Join(root, "q", "gone")}
	if c.FirstCovered(nil, files) != files[1] || c.FirstCovered([]string{"q"}, files) != files[2] {
		t.Error("a deleted file is not covered, or a log is")
	}
}
