package reach

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

const helpers = `
-- h/h.go --
package h
import ("os"; "os/exec")
const Mode = "BUILD_" + "MODE"
type App struct{}
func (App) Build() { exec.Command("go") }
func (App) Name() {}
func Read(name string) { os.ReadFile(name) }
func Find(name string) { exec.LookPath(name) }
-- lib/lib.go --
package lib
import ("os"; "os/exec"; "path/filepath")
func Load(name string) { os.Open(name) }
func Log(name string) { os.OpenFile(name, os.O_CREATE|os.O_WRONLY, 0) }
func Search(dir string) { filepath.Walk(dir, nil) }
func Go() { exec.Command("go") }
type Source struct{}
func (Source) Read() { os.Getenv("SOURCE") }
-- lib/auto/auto.go --
package auto
import ("lib"; "os")
func init() { lib.Load(".env"); get("AUTO_DEBUG") }
func get(name string) { os.Getenv(name) }
`

var (
	runsGo   = SideEffects{Programs: true, Lookups: []string{"go"}}
	searches = SideEffects{Variables: []string{"PATH"}, Lookups: []string{AnyProgram}}
)

func effectsOf(imports, code string) Effects {
	all := filesOf("-- p/p_test.go --\npackage p\nimport (\"h\"; \"lib\"; \"os\"; \"path/filepath\"; \"syscall\"; " +
		imports + ")\n" + code + helpers)
	model, p := all.model()
	return model.Effects(p, all)
}

func TestWhatTheTestLogCannotShow(t *testing.T) {
	for code, want := range map[string]SideEffects{
		`func TestIt() { h.Read(name); h.App{}.Build() }`:                          {},
		`var command = T{Run: func() { h.Read(name) }}`:                            {},
		`func TestMain() { h.App{}.Name() }`:                                       {},
		`func TestMain() { h.App{}.Build() }`:                                      runsGo,
		`func TestMain() { call(h.App{}).MethodByName(name) }`:                     runsGo,
		`func TestMain() { lib.Go() }`:                                             runsGo,
		`func TestMain() { os.Chdir("..") }`:                                       {Files: AllFiles, Chdirs: true},
		`var f = func() { h.Read(name) }; var done = f()`:                          {Files: AllFiles},
		`var mode = os.Getenv(h.Mode)`:                                             {Variables: []string{"BUILD_MODE"}},
		`const name = "A"; func init() { name := f(); os.Getenv(name) }`:           {AnyVariable: true},
		`var name = "A"; func init() { os.Getenv(name) }`:                          {AnyVariable: true},
		`var get = os.Getenv; func init() { get("A") }`:                            {AnyVariable: true},
		`func init() { decode(lib.Source{}) }`:                                     {Variables: []string{"SOURCE"}},
		`func init() { os.Open(filepath.Join("..", "a", "b.txt")) }`:               {Paths: []string{"../a/b.txt"}},
		`func init() { filepath.Glob("../a/*/b*.go") }`:                            {Paths: []string{"../a"}},
		`func init() { t.ParseFiles("a", "b") }`:                                   {Files: AllFiles},
		`func init() { h.Find(name) }`:                                             searches,
		`func init() { reflect.ValueOf(h.App{}).Method(0).Call(nil) }`:             runsGo,
		`func init() { lib.Log(name) }`:                                            {},
		`func init() { lib.Load(name) }`:                                           {Files: DataFiles},
		`func init() { lib.Load(name + ".go") }`:                                   {Files: AllFiles},
		`func init() { lib.Search(name) }`:                                         {Files: AllFiles},
		`func TestIt() { os.Environ() }`:                                           {AnyVariable: true},
		`func TestIt() { syscall.Access("../flag", 0) }`:                           {Paths: []string{"../flag"}},
		`func TestIt() { os.Readlink("../a") }`:                                    {Paths: []string{"../a"}},
		`func TestIt() { os.Link(f(), "b") }`:                                      {Files: AllFiles},
		`func init() { os.Symlink("a", "b") }`:                                     {Files: AllFiles},
		`func TestMain() { os.Open("b") }; func TestIt() { os.Symlink("a", "b") }`: {Paths: []string{"b"}, Files: AllFiles},
	} {
		if diff := cmp.Diff(want, effectsOf("", code).Unlogged); diff != "" {
			t.Errorf("%s:\n%s", code, diff)
		}
	}
}

func TestTheTestsOwnUseOfLinksIsReportedApartFromUnlogged(t *testing.T) {
	e := effectsOf("", `func TestIt() { os.Symlink("a", "b"); os.Readlink(f()) }`)
	if !e.MakesLinks || !e.ReadsLinks || e.Unlogged.Files != NoFiles || e.All.Files != AllFiles {
		t.Errorf("%+v", e)
	}
}

func TestANewLinkWidensOnlyUnloggedReadsThatCanFollowIt(t *testing.T) {
	const makesLink = `; func TestLink() { os.Symlink("a", "b") }`
	for code, want := range map[string]FileScope{
		`func init() { os.Open("b") }`:        NoFiles,
		`func TestIt() { os.Open("b") }`:      NoFiles,
		`func TestMain() { os.Open("b") }`:    AllFiles,
		`func TestIt() { syscall.Open("b") }`: AllFiles,
	} {
		if got := effectsOf("", code+makesLink).Unlogged.Files; got != want {
			t.Errorf("%s: %d, want %d", code, got, want)
		}
	}
}

func TestALibraryThatStartsByItselfKnowsOnlyItsOwnNames(t *testing.T) {
	want := SideEffects{Variables: []string{"AUTO_DEBUG"}, Files: NearbyFiles}
	if diff := cmp.Diff(want, effectsOf(`_ "lib/auto"`, "").Unlogged); diff != "" {
		t.Error(diff)
	}
}

func TestAllThatTestsMayRead(t *testing.T) {
	for code, want := range map[string]SideEffects{
		`func TestIt() { render(h.App{}) }`:                                  runsGo,
		`func TestIt() { OpenFile("a", os.O_RDWR|os.O_CREATE|os.O_APPEND) }`: {Paths: []string{"a"}},
		`func TestIt() {}`:                                 {},
		`func TestIt() { h.App{}.Build() }`:                runsGo,
		`func TestIt() { ReadFile("../a") }`:               {Paths: []string{"../a"}},
		`func TestIt() { t.Chdir(dir); os.ReadFile("a") }`: {Paths: []string{"a"}, Files: AllFiles, Chdirs: true},
		`func TestIt() { h.Read("a") }`:                    {Files: AllFiles},
	} {
		if diff := cmp.Diff(want, effectsOf(`. "os"`, code).All); diff != "" {
			t.Errorf("%s:\n%s", code, diff)
		}
	}
}

func TestWhatSaysHowToReadTheTestLog(t *testing.T) {
	for code, want := range map[string][3]bool{
		`func TestIt() { use(os.Stdin) }`:    {},
		`func TestIt() { lib.Log(name) }`:    {true, false, false},
		`func TestIt() { cmd.Stdin = in }`:   {false, true, false},
		`func TestIt() { info().ModTime() }`: {false, false, true},
	} {
		if e := effectsOf("", code); want != [3]bool{e.Writes, e.SetsStdin, e.ReadsTimes} {
			t.Errorf("%s: %+v", code, e)
		}
	}
}
