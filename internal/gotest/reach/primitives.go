package reach

import "strings"

// Resource is a kind of thing that code can read when it runs.
type Resource uint8

const (
	variable Resource = iota
	file
	program
	// workingDir changes what every relative path means.
	workingDir
	// lookup searches PATH for a program.
	lookup
	// These read nothing: a file is written, a process is given its input, or a session is started.
	writing
	standardInput
	session
)

// Access is one mention of a function that reads a resource.
type Access struct {
	Resource Resource
	// Unlogged says that Go's test log never shows it.
	Unlogged bool
	// Searches says that it finds files by itself, where others read the one that they are given.
	Searches bool
	Link     LinkUse
	Name     Expr
}

// LinkUse says what a function does with symbolic links, if that is all that it does.
type LinkUse uint8

const (
	readsLink LinkUse = iota + 1
	makesLink
)

// primitive is a function that reads something outside the program.
type primitive struct {
	resource Resource
	// argument is the index of the resource's name among the arguments, or noArgument.
	argument                     int
	variadic, unlogged, searches bool
	link                         LinkUse
	// fixed is the resource's name, if the function always reads the same one.
	fixed string
}

const (
	noArgument = -1
	// anyReceiver is the key for methods, which are matched by name alone.
	anyReceiver = "."
	// everyName matches every name in a package.
	everyName = "*"
)

// primitives are the ways in which the standard library, whose source is not
// followed, and raw system calls let a caller read something. All other code,
// the repository's or not, can only read through these or through C.
var primitives = map[string]map[string][]primitive{
	"os": table(
		row("Getenv LookupEnv", primitive{resource: variable}),
		row("ExpandEnv", primitive{resource: variable, argument: noArgument}),
		row("Environ", primitive{resource: variable, argument: noArgument, unlogged: true}),
		row("UserHomeDir UserCacheDir UserConfigDir", primitive{resource: variable, fixed: "HOME"}),
		row("UserCacheDir", primitive{resource: variable, fixed: "XDG_CACHE_HOME"}),
		row("UserConfigDir", primitive{resource: variable, fixed: "XDG_CONFIG_HOME"}),
		row("TempDir", primitive{resource: variable, fixed: "TMPDIR"}),
		row("Open OpenFile ReadFile Stat Lstat", primitive{resource: file}),
		row("OpenRoot OpenInRoot ReadDir DirFS", primitive{resource: file, searches: true}),
		row("Readlink", primitive{resource: file, unlogged: true, link: readsLink}),
		// What is read through a link is logged under the link's name.
		row("Link", primitive{resource: file, unlogged: true}),
		row("Symlink", primitive{resource: file, argument: noArgument, unlogged: true, link: makesLink}),
		row("Chdir", primitive{resource: workingDir, argument: noArgument}),
		row("StartProcess", primitive{resource: program, argument: noArgument}, setsInput),
		row("Create CreateTemp OpenFile WriteFile Rename Chmod Chtimes Truncate CopyFS OpenRoot", writes),
	),
	"os/exec": table(
		row("Command CommandContext Cmd", primitive{resource: program, argument: noArgument}),
		row("Command LookPath", primitive{resource: lookup}),
		row("CommandContext", primitive{resource: lookup, argument: 1}),
		row("LookPath", primitive{resource: variable, fixed: "PATH"}),
		row("Cmd", setsInput),
	),
	"io/ioutil": table(
		row("ReadFile", primitive{resource: file}),
		row("ReadDir", primitive{resource: file, searches: true}),
		row("WriteFile TempFile", writes),
	),
	"path": nil, // for its Join
	"path/filepath": table(
		row("Walk WalkDir Glob", primitive{resource: file, searches: true}),
		row("EvalSymlinks", primitive{resource: file}),
	),
	"text/template": templates, "html/template": templates,
	"go/parser": table(row("ParseFile ParseDir", primitive{resource: file, argument: 1, searches: true})),
	"go/build": table(row("Import ImportDir Default Context",
		primitive{resource: file, argument: noArgument},
		primitive{resource: program, argument: noArgument},
	)),
	"go/importer": table(row(everyName,
		primitive{resource: file, argument: noArgument},
		primitive{resource: program, argument: noArgument},
	)),
	"archive/zip": table(row("OpenReader", primitive{resource: file})),
	"crypto/tls":  table(row("LoadX509KeyPair", primitive{resource: file}, primitive{resource: file, argument: 1})),
	"net/http": table(
		row("Dir", primitive{resource: file}),
		row("ServeFile", primitive{resource: file, argument: 2}),
		row("ListenAndServeTLS ServeTLS", primitive{resource: file, argument: noArgument}),
	),
	"net/http/cgi":    table(row("Handler", primitive{resource: program, argument: noArgument}, setsInput)),
	"debug/buildinfo": table(row("ReadFile", primitive{resource: file})),
	"debug/elf":       executables, "debug/macho": executables, "debug/pe": executables, "debug/plan9obj": executables,
	"plugin":  table(row("Open", primitive{resource: file, unlogged: true})),
	"syscall": systemCalls, "golang.org/x/sys/unix": systemCalls, "golang.org/x/sys/windows": systemCalls,
	"C": table(row(everyName,
		primitive{resource: file, argument: noArgument, unlogged: true},
		primitive{resource: variable, argument: noArgument, unlogged: true},
	)),
	anyReceiver: table(
		row("ParseFiles ParseGlob", primitive{resource: file, variadic: true}),
		row("ListenAndServeTLS ServeTLS", primitive{resource: file, argument: noArgument}),
		row("Chdir", primitive{resource: workingDir, argument: noArgument}),
		row("Readlink ReadLink", primitive{resource: file, argument: noArgument, unlogged: true, link: readsLink}),
		row("Stdin StdinPipe", setsInput),
	),
}

var (
	writes      = primitive{resource: writing, argument: noArgument}
	setsInput   = primitive{resource: standardInput, argument: noArgument}
	templates   = table(row("ParseFiles ParseGlob", primitive{resource: file, variadic: true}))
	executables = table(row("Open OpenFat", primitive{resource: file}))
	systemCalls = table(
		row("Getenv", primitive{resource: variable, unlogged: true}),
		row("Environ", primitive{resource: variable, argument: noArgument, unlogged: true}),
		row("Open Stat Lstat Access Readlink", primitive{resource: file, unlogged: true}),
		row("Openat Openat2 Fstatat Faccessat Statx CreateFile",
			primitive{resource: file, argument: noArgument, unlogged: true}),
		row("Setsid SYS_SETSID", primitive{resource: session, argument: noArgument}),
		row("Chdir Fchdir", primitive{resource: workingDir, argument: noArgument, unlogged: true}),
		row("Exec ForkExec StartProcess CreateProcess", primitive{resource: program, argument: noArgument, unlogged: true}),
	)
)

type tableRow struct {
	names string
	ways  []primitive
}

func row(names string, ways ...primitive) tableRow { return tableRow{names, ways} }

func table(rows ...tableRow) map[string][]primitive {
	byName := map[string][]primitive{}
	for _, r := range rows {
		for name := range strings.FieldsSeq(r.names) {
			byName[name] = append(byName[name], r.ways...)
		}
	}
	return byName
}

func primitivesNamed(imported, name string) []primitive {
	if all := primitives[imported][everyName]; all != nil {
		return all
	}
	return primitives[imported][name]
}

// calledByStandardLibrary are the methods through which the standard library calls back
// into a value that it is given, with no mention in the source that is followed.
var calledByStandardLibrary = strings.Fields(`
	Read ReadAt ReadFrom ReadByte ReadRune ReadDir ReadFile ReadLink Readdir Write WriteAt WriteTo WriteString Close Seek
	Open Stat Lstat Glob Sub String GoString Error Format Unwrap Is As Set Len Less Swap Push Pop Scan Value
	MarshalJSON UnmarshalJSON MarshalText UnmarshalText MarshalBinary UnmarshalBinary MarshalXML UnmarshalXML
	GobEncode GobDecode
	ServeHTTP RoundTrip Accept Handle LogValue Visit Import ImportFrom Sign Decrypt
	OpenConnector Connect Ping Prepare PrepareContext Exec ExecContext Query QueryContext
	Begin BeginTx Commit Rollback Next`)
