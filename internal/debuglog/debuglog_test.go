package debuglog

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func logOne(t *testing.T, value string) (stderr string) {
	t.Helper()
	var out strings.Builder
	stop, err := Open(value, &out)
	if err != nil {
		t.Fatal(err)
	}
	Dropped(errors.New("disk full"), "store a pass", "package", "shop")
	Dropped(nil, "nothing failed")
	stop()
	Dropped(errors.New("late"), "after the end")
	return out.String()
}

func TestTheVariableChoosesWhereTheLogGoes(t *testing.T) {
	const want = `msg="store a pass" package=shop err="disk full"` + "\n"
	if got := logOne(t, "1"); !strings.HasSuffix(got, want) || strings.Count(got, "\n") != 1 {
		t.Errorf("standard error has %q", got)
	}
	file := filepath.Join(t.TempDir(), "debug.log")
	for _, value := range []string{"", "0", "false", file} {
		if got := logOne(t, value); got != "" {
			t.Errorf("under %q, standard error has %q", value, got)
		}
	}
	if data, _ := os.ReadFile(file); !strings.HasSuffix(string(data), want) {
		t.Errorf("the file has %q", data)
	}
}

func TestAValueThatNamesNoWritableFileIsRefused(t *testing.T) {
	for _, value := range []string{"verbose", t.TempDir()} {
		if _, err := Open(value, nil); err == nil || !strings.Contains(err.Error(), Variable) {
			t.Errorf("%q gives %v", value, err)
		}
	}
}
