package passcache

import (
	"fmt"
	"reflect"
	"time"

	"github.com/plextest/plextest/internal/digest"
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
	Profile     bool            `why:"the use of -coverprofile"`

	// Resources holds the fingerprints of what the tier starts, by the names that --why gives them.
	Resources map[string]digest.Digest
}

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
