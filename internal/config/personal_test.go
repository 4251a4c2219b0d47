package config

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func fakeHome(t *testing.T) string {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	t.Setenv("XDG_CONFIG_HOME", "")
	t.Setenv(UserFileVariable, "")
	return home
}

func TestWhereTheUsersFileIs(t *testing.T) {
	home := fakeHome(t)
	want := func(path string) {
		t.Helper()
		if got := FindUserFile(os.Getenv); got != path {
			t.Errorf("got %q, want %q", got, path)
		}
	}
	want("")
	for _, dir := range []string{".config", "xdg"} {
		writeFile(t, filepath.Join(home, dir, "plextest", "config.yaml"), "")
	}
	want(filepath.Join(home, ".config", "plextest", "config.yaml"))
	t.Setenv("XDG_CONFIG_HOME", filepath.Join(home, "xdg"))
	want(filepath.Join(home, "xdg", "plextest", "config.yaml"))
	t.Setenv(UserFileVariable, "other.yaml")
	want("other.yaml")
	t.Setenv(UserFileVariable, "off")
	want("")
}

func TestALocalFileCanAddProfilesAndWarnsWhenItOverridesOne(t *testing.T) {
	root := rootWith(t, "profiles: {race: {unit: {flags: [-race], env: {A: a}}}}")
	home := fakeHome(t)
	writeFile(t, filepath.Join(root, LocalFileName),
		"cache: {dir: ~/cache}\nunit: {flags: [-v], env: {B: b}}\nprofiles: {mine: {jobs: 7}}")
	c, err := Load(Sources{Cwd: root, Profile: "race+mine"})
	if err != nil {
		t.Fatal(err)
	}
	if c.Jobs != 7 || string(c.Cache.Dir) != filepath.Join(home, "cache") || len(c.Profiles) != 2 {
		t.Errorf("jobs %d, cache %s, profiles %v", c.Jobs, c.Cache.Dir, c.Profiles)
	}
	if !slices.Equal(c.PersonalFiles, []string{LocalFileName}) {
		t.Errorf("personal files %q", c.PersonalFiles)
	}
	if !slices.Equal(c.Warnings, []string{"plextest.local.yaml:2 overrides unit.flags of the profile race"}) {
		t.Errorf("warnings %q", c.Warnings)
	}
}

func TestMistakesInPersonalFiles(t *testing.T) {
	for _, test := range []struct{ file, text, want string }{
		{LocalFileName, "\njbos: 1", `plextest.local.yaml:2: unknown key "jbos"`},
		// The variable wins, but the file is wrong all the same.
		{LocalFileName, "jobs: many", "plextest.local.yaml:1: jobs: want a whole number"},
		{"plextest.local.yml", "jobs: 1", "rename it to plextest.local.yaml"},
	} {
		root := rootWith(t, "")
		t.Setenv("PLEXTEST_JOBS", "2")
		writeFile(t, filepath.Join(root, test.file), test.text)
		_, err := Load(Sources{Cwd: root})
		wantUsageFault(t, err, test.want)
	}
	_, err := Load(Sources{Cwd: rootWith(t, ""), UserFile: "absent.yaml"})
	wantUsageFault(t, err, "absent.yaml")
}
