package inputs

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func settled(root string) *Snapshot {
	return &Snapshot{Root: root, Since: time.Now().Add(time.Hour), IsOutput: func(path string) bool { return filepath.Base(path) == "junit.xml" }}
}

func TestRecordedInputsHoldUntilOneChanges(t *testing.T) {
	root := t.TempDir()
	write(t, filepath.Join(root, "sub", "word"), "good")
	log := write(t, filepath.Join(t.TempDir(), "log"), "# test log\ngetenv TOKEN\nopen .\nchdir "+filepath.Join(root, "sub")+"\nopen word\nstat absent\n")
	env := []string{"TOKEN=secret"}
	for name, c := range map[string]struct {
		file  string
		env   []string
		holds bool
	}{
		"an unread file":     {"sub/other", env, true},
		"a report":           {"junit.xml", env, true},
		"an unread variable": {"sub/other", append(env, "OTHER=1"), true},
		"a read variable":    {"sub/other", []string{"TOKEN="}, false},
		"a read file":        {"sub/word", env, false},
		"a missing file":     {"sub/absent", env, false},
		"a listed folder":    {"new", env, false},
		"testdata":           {"testdata/deep/file", env, false},
	} {
		recorded, err := settled(root).Record(t.Context(), Run{Dir: root, Env: env, Logs: []string{log}})
		if err != nil {
			t.Fatal(err)
		}
		write(t, filepath.Join(root, c.file), name)
		if got := settled(root).Holds(t.Context(), recorded, c.env); got != c.holds {
			t.Errorf("after a change to %s, holds is %v", name, got)
		}
	}
}

func TestARunWithUnknownInputsIsNotRecorded(t *testing.T) {
	root := t.TempDir()
	write(t, filepath.Join(root, "word"), "")
	for _, text := range []string{"", "# test log\nmmap word\n", "# test log\nopen word\n"} {
		world := settled(root)
		world.Since = time.Now().Add(-time.Hour)
		if _, err := world.Record(t.Context(), Run{Dir: root, Logs: []string{write(t, filepath.Join(t.TempDir(), "log"), text)}}); err == nil {
			t.Errorf("recorded %q", text)
		}
	}
}

func TestEarlyEffectsFollowCallsAcrossPackages(t *testing.T) {
	dir := t.TempDir()
	library := Source{"m/conf", []string{write(t, filepath.Join(dir, "conf.go"), `package conf
import "os"
func Load() { helper() }
func helper() { os.ReadFile("app.yaml") }
func Mode() string { return os.Getenv("MODE") }`)}}
	for code, want := range map[string]effects{
		`func TestIt() { conf.Load() }`:                  {},
		`var command = T{Run: func() { conf.Load() }}`:   {},
		`var loaded = conf.Load()`:                       {files: true},
		`func init() { conf.Mode() }`:                    {variables: []string{"MODE"}},
		`func TestMain() { exec.Command("go") }`:         {spawns: true},
		`func init() { os.Getenv(prefix + "X") }`:        {anyVariable: true},
		`func init() { godotenv.Load() }`:                {files: true, anyVariable: true},
		`var f = func() { conf.Load() }; var done = f()`: {files: true},
	} {
		user := Source{"m/p", []string{write(t, filepath.Join(dir, "p.go"),
			`package p; import ("m/conf"; "os"; "os/exec"; "example.test/godotenv"); `+code)}}
		got := settled(dir).earlyEffects([]Source{library, user})
		if got.files != want.files || got.spawns != want.spawns || got.anyVariable != want.anyVariable || !slices.Equal(got.variables, want.variables) {
			t.Errorf("%s: %+v", code, got)
		}
	}
}
