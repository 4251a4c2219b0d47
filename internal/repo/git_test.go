package repo

import "testing"

func TestProse(t *testing.T) {
	for file, prose := range map[string]bool{
		"/r/README.md": true, "/r/LICENSE": true, "/r/NOTICE.txt": true,
		"/r/p/testdata/golden.md": false, "/r/words.txt": false, "/r/license.go": false,
	} {
		if IsDocumentation(file) != prose {
			t.Errorf("%s: prose should be %v", file, prose)
		}
	}
}
