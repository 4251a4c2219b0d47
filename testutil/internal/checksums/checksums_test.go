package checksums

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	. "github.com/onsi/gomega"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	// A fixed seed keeps runs repeatable; -rapid.seed on the command line still wins.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func sum(content string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(content))) }

func readYAML(files map[string]string) ([]File, error) {
	fsys := fstest.MapFS{}
	for name, content := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return Read(fsys, "sums", func(name string) bool { return strings.HasSuffix(name, ".yaml") })
}

func TestReadAcceptsTheFormsOfSha256sum(t *testing.T) {
	NewWithT(t).Expect(readYAML(map[string]string{
		"sums": "# comment\n\n" + sum("b") + " *./sub/b c.yaml\r\n" +
			strings.ToUpper(sum("a")) + "  a.yaml\n" +
			sum("l") + "  LICENSE",
		"a.yaml": "a", "sub/b c.yaml": "b", "LICENSE": "l", "README": "neither wanted nor listed",
	})).To(Equal([]File{{"a.yaml", []byte("a")}, {"sub/b c.yaml", []byte("b")}}))
}

func TestReadNamesEveryProblem(t *testing.T) {
	NewWithT(t).Expect(readYAML(map[string]string{
		"sums":   sum("a") + "  a.yaml\n" + sum("b") + "  b.yaml\n",
		"a.yaml": "edited", "sub/c.yaml": "c",
	})).Error().To(MatchError(
		"a.yaml has changed: its sha256 is " + sum("edited") + ", but sums has " + sum("a") + "\n" +
			"b.yaml is listed in sums but missing\n" +
			"sub/c.yaml is not listed in sums"))
}

func TestReadRefusesABadManifest(t *testing.T) {
	g := NewWithT(t)
	g.Expect(readYAML(nil)).Error().To(MatchError(fs.ErrNotExist))
	for manifest, want := range map[string]string{
		"\nabc  a.yaml":                         "sums: line 2 is not a sha256, two spaces and a file name",
		sum("") + "  ../a.yaml":                 `sums: line 1: "../a.yaml" is not a path inside the folder`,
		sum("") + "  a\n" + sum("") + "  ./a\n": "sums: line 2: a is listed twice",
	} {
		g.Expect(readYAML(map[string]string{"sums": manifest})).Error().To(MatchError(want))
	}
}

func TestAnyTamperingIsNoticed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		files := rapid.MapOfN(rapid.StringMatching(`[a-z][a-z *]{0,5}\.yaml`), rapid.String(), 1, 5).Draw(t, "files")
		names := slices.Sorted(maps.Keys(files))
		for _, name := range names {
			files["sums"] += sum(files[name]) + "  " + name + "\n"
		}
		g := NewWithT(t)
		g.Expect(readYAML(files)).To(HaveLen(len(names)))

		victim := rapid.SampledFrom(names).Draw(t, "victim")
		switch rapid.SampledFrom([]string{"edit", "delete", "add"}).Draw(t, "tampering") {
		case "edit":
			files[victim] += "\n"
		case "delete":
			delete(files, victim)
		case "add":
			files["New/"+victim] = files[victim]
		}
		g.Expect(readYAML(files)).Error().To(MatchError(ContainSubstring(victim)))
	})
}

func FuzzParseManifest(f *testing.F) {
	f.Add(sum("a") + "  a.yaml\r\n# comment\n" + sum("b") + " *./b.yaml")
	f.Add(sum("a") + "  x/../../a")
	f.Fuzz(func(t *testing.T, manifest string) {
		sums, _ := parseManifest(manifest)
		for name, sum := range sums {
			if !fs.ValidPath(name) || len(sum) != 64 || !strings.Contains(strings.ToLower(manifest), sum) {
				t.Errorf("accepted %q with the sum %q", name, sum)
			}
		}
	})
}
