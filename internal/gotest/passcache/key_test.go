package passcache

import (
	"reflect"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/runner"
)

func TestEveryFieldOfAKeyChangesItsDigest(t *testing.T) {
	full := Key{
		Dir: "a", Build: digest.Of("b"), Code: digest.Of("c"),
		Flags: []string{"-short"}, Tests: []string{"TestA"}, Cases: []runner.Subset{{Of: 2}}, Env: []string{"A=b"},
		Split: true, Profile: true, Offline: true, TestTimeout: time.Second,
		Inputs: []string{}, AsRoot: true, TimeZone: digest.Of("z"),
		Resources: map[string]digest.Digest{"db": digest.Of("d")},
	}
	for field := range reflect.TypeFor[Key]().Fields() {
		without := full
		reflect.ValueOf(&without).Elem().FieldByIndex(field.Index).SetZero()
		if without.Digest() == full.Digest() {
			t.Errorf("%s does not count, or is missing from this test", field.Name)
		}
		if why := field.Tag.Get("why"); why != "" && Differences(full.parts(), without.parts()) != why {
			t.Errorf("a change of %s is not explained as %q", field.Name, why)
		}
	}
}

func TestDifferencesNamesAFewFilesFirst(t *testing.T) {
	one := digest.Of("1")
	before := Parts{"the package x": one, "same.go": one, "gone.go": one, "edited.go": one, "the flags": one}
	after := Parts{"same.go": one, "edited.go": digest.Of("2"), "new.go": one}
	const want = "edited.go, gone.go, new.go and 2 more"
	if got := Differences(before, after); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
