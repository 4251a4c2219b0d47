package script

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/plextest/plextest/internal/config/configtest"
)

func TestFindTakesOnlyThisProjectsTests(t *testing.T) {
	got, err := Find(configtest.Repository(t, `
-- scripts/b_test.sh --
-- scripts/a b_test.sh --
-- scripts/deep/c_test.sh --
-- scripts/test.sh --
-- scripts/test_common.sh --
-- scripts/.#editing_test.sh --
-- scripts/folder_test.sh/notes --
-- scripts/testdata/d_test.sh --
-- scripts/node_modules/e/e_test.sh --
-- scripts/example/plextest.yaml --
-- scripts/example/f_test.sh --
-- elsewhere/g_test.sh --
`))
	want := []File{"scripts/a b_test.sh", "scripts/b_test.sh", "scripts/deep/c_test.sh"}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Errorf("error %v\n%s", err, diff)
	}
}
