package goflags

// role says who needs a flag.
type role int

const (
	forLoading  role = iota // go list and go test: it changes what is compiled
	forBuilding             // only the go test that builds
	forBinary               // the test binary, as -test.NAME
	forPlextest             // plextest carries it out itself
)

type valueKind int

const (
	text valueKind = iota
	boolean
	// switchOrText is a boolean that also takes other values after "=".
	switchOrText
	integer
	timeSpan
	path
)

type spec struct {
	role  role
	value valueKind
	// cacheable says that go test caches results under this flag.
	cacheable bool
}

var specs = map[string]spec{
	"asan":          {role: forLoading, value: boolean},
	"asmflags":      {role: forLoading},
	"buildmode":     {role: forLoading},
	"compiler":      {role: forLoading},
	"gccgoflags":    {role: forLoading},
	"gcflags":       {role: forLoading},
	"installsuffix": {role: forLoading},
	"ldflags":       {role: forLoading},
	"linkshared":    {role: forLoading, value: boolean},
	"mod":           {role: forLoading},
	"modcacherw":    {role: forLoading, value: boolean},
	"modfile":       {role: forLoading, value: path},
	"msan":          {role: forLoading, value: boolean},
	"overlay":       {role: forLoading, value: path},
	"pgo":           {role: forLoading, value: path},
	"pkgdir":        {role: forLoading, value: path},
	"race":          {role: forLoading, value: boolean},
	"tags":          {role: forLoading},
	"toolexec":      {role: forLoading},
	"trimpath":      {role: forLoading, value: boolean},

	"a":         {role: forBuilding, value: boolean},
	"buildvcs":  {role: forBuilding, value: switchOrText},
	"cover":     {role: forBuilding, value: boolean},
	"covermode": {role: forBuilding},
	"coverpkg":  {role: forBuilding},
	"fuzz":      {role: forBuilding}, // Only the fuzz tier sets it.
	"vet":       {role: forBuilding},
	"x":         {role: forBuilding, value: boolean},

	"artifacts":            {role: forBinary, value: boolean},
	"bench":                {role: forBinary},
	"benchmem":             {role: forBinary, value: boolean},
	"benchtime":            {role: forBinary, cacheable: true},
	"blockprofile":         {role: forBinary},
	"blockprofilerate":     {role: forBinary, value: integer},
	"count":                {role: forBinary, value: integer},
	"cpu":                  {role: forBinary, cacheable: true},
	"cpuprofile":           {role: forBinary},
	"failfast":             {role: forBinary, value: boolean, cacheable: true},
	"fullpath":             {role: forBinary, value: boolean, cacheable: true},
	"memprofile":           {role: forBinary},
	"memprofilerate":       {role: forBinary, value: integer},
	"mutexprofile":         {role: forBinary},
	"mutexprofilefraction": {role: forBinary, value: integer},
	"outputdir":            {role: forBinary, value: path, cacheable: true},
	"parallel":             {role: forBinary, value: integer, cacheable: true},
	"run":                  {role: forBinary, cacheable: true},
	"short":                {role: forBinary, value: boolean, cacheable: true},
	"shuffle":              {role: forBinary},
	"skip":                 {role: forBinary, cacheable: true},
	"timeout":              {role: forBinary, value: timeSpan, cacheable: true},
	"trace":                {role: forBinary},

	"coverprofile": {role: forPlextest},
	"exec":         {role: forPlextest},
	"json":         {role: forPlextest, value: boolean},
	"p":            {role: forPlextest, value: integer},
	"v":            {role: forPlextest, value: switchOrText},
}

var profileFlags = []string{"blockprofile", "cpuprofile", "memprofile", "mutexprofile", "trace"}

const (
	useGoFuzz  = "use plextest fuzz --time DURATION, with -run to choose targets (the seeds run without it)"
	useGoBuild = "plextest keeps the test binaries itself; use go test -c"
	useGoDebug = "it describes one go command, and plextest runs several; use go test"
)

// refusals gives the reason for each go test flag that plextest cannot honour.
var refusals = map[string]string{
	"C":                   "change folder before running plextest, or name the packages",
	"c":                   useGoBuild,
	"o":                   useGoBuild,
	"work":                useGoBuild,
	"n":                   "it runs nothing; use plextest list, or go test -n",
	"list":                "it runs TestMain and no test; use plextest list",
	"fuzz":                useGoFuzz,
	"fuzztime":            useGoFuzz,
	"fuzzminimizetime":    useGoFuzz,
	"debug-actiongraph":   useGoDebug,
	"debug-runtime-trace": useGoDebug,
	"debug-trace":         useGoDebug,
	"h":                   "use go help testflag",
	"help":                "use go help testflag",
}
