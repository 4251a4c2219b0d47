package passcache

import (
	"fmt"
	"os"
	"reflect"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/runner"
)

// Key is what a pass depends on, as far as that is known before the tests run. It is the
// same on any machine that builds alike. A new field joins the digest by itself, so it has
// to be plain data, with no pointer. Its tag is what --why calls it.
type Key struct {
	// Dir is the package's directory, relative to the root.
	Dir   string        `why:"its directory"`
	Build digest.Digest `why:"the toolchain or the build flags"`
	// Code covers the source that the tests can reach. --why names the files instead.
	Code digest.Digest

	Flags       []string        `why:"the test flags"`
	Tests       []string        `why:"the selected tests"`
	Cases       []runner.Subset `why:"the shard's specs"`
	Split       bool            `why:"the splitting of its tests"`
	TestTimeout time.Duration   `why:"the time-out"`
	Env         []string        `why:"the tier's env"`
	Offline     bool            `why:"its access to the network"`
	Profile     bool            `why:"the use of -coverprofile"`
	// Inputs is what cache.inputs declares. Nil, for nothing, differs from an empty list.
	Inputs []string `why:"cache.inputs"`
	// AsRoot is there because root may read and write anything, and tests often skip for it.
	AsRoot   bool          `why:"the user"`
	TimeZone digest.Digest `why:"the time zone"`

	// Resources holds the fingerprints of what the tier starts, by the names that --why gives them.
	Resources map[string]digest.Digest
}

// OnThisMachine returns a copy with AsRoot and TimeZone set for tests that get an environment.
func (k Key) OnThisMachine(env environ.Env) Key {
	k.AsRoot = os.Geteuid() == 0
	if _, set := env.Lookup("TZ"); !set {
		k.TimeZone = localTimeZone()
	}
	return k
}

// localTimeZone identifies the machine's zone by its offsets, since the same zone has many names and files.
var localTimeZone = sync.OnceValue(func() (zone digest.Digest) {
	for year := 1970; year < 2040; year++ {
		for _, month := range []time.Month{time.January, time.July} {
			zone = zone.With(time.Date(year, month, 1, 0, 0, 0, 0, time.UTC).Local().Format("MST -0700"))
		}
	}
	return zone
})

// Digest covers every field.
func (k Key) Digest() digest.Digest { return digest.Of(fmt.Sprintf("%#v", k)) }

// binaryDigest covers only what is tested, and not how.
func (k Key) binaryDigest() digest.Digest { return k.Build.With(k.Dir).Then(k.Code) }

// parts returns a digest of each field that --why can name, and of each resource.
func (k Key) parts() Parts {
	parts := Parts{}
	for field, value := range reflect.ValueOf(k).Fields() {
		if name := field.Tag.Get("why"); name != "" {
			parts[name] = digest.Of(fmt.Sprintf("%#v", value))
		}
	}
	for name, fingerprint := range k.Resources {
		parts[name] = fingerprint
	}
	return parts
}
