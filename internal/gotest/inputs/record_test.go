package inputs

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := atomicfile.WriteBytes(path, []byte(text)); err != nil {
		t.Fatal(err)
	}
	return path
}

type noIndex struct{}

func (noIndex) Get(string) (snapshot.File, bool) { return snapshot.File{}, false }
func (noIndex) Put(string, snapshot.File)        {}

// checkerFrom returns the checker of a run that began at some time, on a fake clock.
func checkerFrom(t *testing.T, root string, began time.Time) (c *Checker) {
	synctest.Test(t, func(*testing.T) {
		time.Sleep(time.Until(began))
		files := snapshot.New(root, noIndex{}, func(path string) bool { return filepath.Base(path) == "junit.xml" })
		c = &Checker{Files: files, IgnoredVariables: []string{"MY_JOB_*"}}
	})
	return c
}

func settled(t *testing.T, root string) *Checker {
	return checkerFrom(t, root, time.Now().Add(time.Hour))
}

func logOf(t *testing.T, text string) []string {
	return []string{write(t, filepath.Join(t.TempDir(), "log"), text)}
}

func TestRecordedInputsHoldUntilOneChanges(t *testing.T) {
	spawns := reach.Effects{All: reach.SideEffects{Programs: true}, Words: []string{"GIT_COMMIT"}}
	unlogged := func(e reach.SideEffects) reach.Effects { return reach.Effects{Unlogged: e} }
	const spawned = "open " + os.DevNull + "\n"
	for name, c := range map[string]struct {
		log            string
		effects        reach.Effects
		children       []proc.Children
		file, variable string
		holds          bool
	}{
		"an unread file":                         {log: "open word\n", file: "p/other", holds: true},
		"a read file":                            {log: "open word\n", file: "p/word"},
		"a file read from another folder":        {log: "chdir ..\nopen p/word\n", file: "p/word"},
		"a missing file":                         {log: "stat absent\n", file: "p/absent"},
		"a listed folder":                        {log: "open .\n", file: "p/new"},
		"a report in a listed folder":            {log: "open .\n", file: "p/junit.xml", holds: true},
		"a report that is read":                  {log: "open junit.xml\n", file: "p/junit.xml"},
		"testdata":                               {file: "p/testdata/deep/file"},
		"an unread variable":                     {log: "getenv TOKEN\n", variable: "OTHER", holds: true},
		"a read variable":                        {log: "getenv CI_JOB_ID\n", variable: "CI_JOB_ID"},
		"a program that was not started":         {log: "open word\n", effects: spawns, file: "a.go", holds: true},
		"any file, after a program":              {log: spawned, effects: spawns, file: "a.go"},
		"any file, after one that is gone":       {log: "open gone\n", effects: spawns, file: "README.md"},
		"a file that is gone, and no child":      {log: "open gone\n", effects: spawns, children: []proc.Children{proc.NoChildren}, file: "a.go", holds: true},
		"any file, after an unseen child":        {children: []proc.Children{proc.HadChildren}, file: "a.go"},
		"any variable, after a program":          {log: spawned, effects: spawns, variable: "OTHER"},
		"a CI job's variable":                    {log: spawned, effects: spawns, variable: "SYSTEM_JOBID", holds: true},
		"a variable that the user ignores":       {log: spawned, effects: spawns, variable: "MY_JOB_ID", holds: true},
		"a job's variable that the code names":   {log: spawned, effects: spawns, variable: "GIT_COMMIT"},
		"a folder named at start-up":             {effects: unlogged(reach.SideEffects{Paths: []string{".."}}), file: "deep/er/file"},
		"data, for a library":                    {effects: unlogged(reach.SideEffects{Files: reach.DataFiles}), file: "q/a.yaml"},
		"source, for a library":                  {effects: unlogged(reach.SideEffects{Files: reach.DataFiles}), file: "q/a.go", holds: true},
		"a file above":                           {effects: unlogged(reach.SideEffects{Files: reach.NearbyFiles}), file: ".env"},
		"a file aside":                           {effects: unlogged(reach.SideEffects{Files: reach.NearbyFiles}), file: "q/.env", holds: true},
		"a file, where links are only read":      {effects: reach.Effects{ReadsLinks: true}, file: "q/a.yaml", holds: true},
		"a file, where no new link was followed": {log: "open word\n", effects: reach.Effects{MakesLinks: true}, file: "a.go", holds: true},
		"a file that the source names":           {effects: reach.Effects{Literals: []string{"./word"}}, file: "p/word"},
	} {
		root, env := t.TempDir(), []string{"TOKEN=secret"}
		dir := filepath.Dir(write(t, filepath.Join(root, "p", "word"), "good"))
		run := Run{Dir: dir, Env: env, Logs: logOf(t, "# test log\n"+c.log), Children: c.children, Effects: c.effects, Roots: []string{root}}
		recorded, err := settled(t, root).Record(t.Context(), run)
		if err != nil {
			t.Fatal(name, err)
		}
		if c.file != "" {
			write(t, filepath.Join(root, c.file), name)
		} else {
			env = append(slices.Clip(env), c.variable+"=new")
		}
		if changed := settled(t, root).Changed(t.Context(), recorded, env); (changed == nil) != c.holds {
			t.Errorf("%s: %v has changed", name, changed)
		}
	}
}

func TestALinkThatIsReadCountsInAModuleOutsideTheRepository(t *testing.T) {
	root, module := t.TempDir(), t.TempDir()
	recorded, err := settled(t, root).Record(t.Context(), Run{Dir: root, Roots: []string{root, module}, Effects: reach.Effects{ReadsLinks: true}})
	if err = errors.Join(err, os.Symlink("elsewhere", filepath.Join(module, "link"))); err != nil {
		t.Fatal(err)
	}
	if settled(t, root).Changed(t.Context(), recorded, nil) == nil {
		t.Error("a new link has changed nothing")
	}
}

func TestInputsHoldInACheckoutAtAnotherPath(t *testing.T) {
	checkout := func() (root string, env environ.Env) {
		root = filepath.Dir(write(t, filepath.Join(t.TempDir(), "word"), "good"))
		return root, []string{"DATA=" + filepath.Join(root, "word")}
	}
	root, env := checkout()
	recorded, err := settled(t, root).Record(t.Context(), Run{
		Dir: root, Env: env, Roots: []string{root}, Effects: reach.Effects{Unlogged: reach.SideEffects{Programs: true}},
		Logs: logOf(t, "# test log\ngetenv DATA\nopen "+filepath.Join(root, "word")+"\n"),
	})
	other, env := checkout()
	if changed := settled(t, other).Changed(t.Context(), recorded, env); err != nil || changed != nil {
		t.Errorf("%v has changed: %v", changed, err)
	}
}

func TestARunWithUnknownInputsIsNotRecorded(t *testing.T) {
	root := t.TempDir()
	write(t, filepath.Join(root, "word"), "")
	for _, text := range []string{"", "# test log\nmmap word\n", "# test log\nopen word\n"} {
		if _, err := checkerFrom(t, root, time.Now().Add(-time.Hour)).Record(t.Context(), Run{Dir: root, Logs: logOf(t, text)}); err == nil {
			t.Errorf("recorded %q", text)
		}
	}
}
