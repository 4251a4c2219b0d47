package version

import "testing"

func TestWhatTheGoCommandStamps(t *testing.T) {
	for v, want := range map[Version]struct{ known, release bool }{
		"v0.3.0":                                   {known: true, release: true},
		"v1.0.0-rc.1":                              {known: true, release: true},
		"v0.3.0+dirty":                             {known: true},
		"v0.3.1-0.20260102030405-0123456789ab":     {known: true},
		"v0.0.0-20260102030405-0123456789ab":       {},
		"v0.0.0-20260102030405-0123456789ab+dirty": {},
		"(devel)":                                  {},
		"":                                         {},
	} {
		if v.IsKnown() != want.known || v.IsRelease() != want.release {
			t.Errorf("%q: known %v, release %v, want %+v", v, v.IsKnown(), v.IsRelease(), want)
		}
	}
}
