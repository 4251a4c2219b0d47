package dockerfile

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // The command line can override it.
	os.Exit(m.Run())
}

const staged = "FROM a AS one\nFROM b AS Two\nCOPY --from=0 x x\n" +
	"FROM c AS unused\nFROM two\nCOPY --chown=1 --from=d x x\n"

var dockerfiles = []struct {
	name, text, target string
	args               map[string]string
	want               []string
}{
	{name: "scratch", text: "FROM scratch\nCOPY a b"},
	{name: "flags and case", text: "from --platform=$BUILDPLATFORM base:1 as x", want: []string{"base:1"}},
	{name: "BOM and CRLF", text: "\ufeffFROM \\\r\n# why\r\n\r\n  base\r\n", want: []string{"base"}},
	{
		name: "escape directive",
		text: "# syntax=x\n# escape=`\nFROM `\n base\nWORKDIR C:\\\nCOPY --from=b x y",
		want: []string{"base", "b"},
	},
	{name: "default of an ARG", text: "ARG V=1\nARG BASE=\"base:$V\"\nFROM ${BASE}", want: []string{"base:1"}},
	{name: "build arg", text: "ARG BASE=a\nFROM $BASE", args: map[string]string{"BASE": "b"}, want: []string{"b"}},
	{name: "undeclared build arg", text: "FROM ${BASE:-a}", args: map[string]string{"BASE": "b"}, want: []string{"a"}},
	{name: "ARG of a stage", text: "ARG B=a\nFROM scratch\nARG B=b\nFROM $B", want: []string{"a"}},
	{
		name: "mount",
		text: "FROM scratch\nRUN --mount=type=bind,from=tools,target=/t --mount=from=more ls --from=no",
		want: []string{"tools", "more"},
	},
	{
		name: "here-document",
		text: "FROM a\nRUN <<-'SQL' psql\n\tSELECT 1\nFROM users\n\tSQL\nCOPY --from=b x y",
		want: []string{"a", "b"},
	},
	{name: "argument with no value", text: "ARG SUFFIX\nFROM base${SUFFIX}", want: []string{"base"}},
	{name: "shift, not a here-document", text: "FROM a\nRUN echo \"1 <<B \"\nCOPY --from=b x y", want: []string{"a", "b"}},
	{name: "last stage", text: staged, want: []string{"b", "a", "d"}},
	{name: "target", text: staged, target: "one", want: []string{"a"}},
	{name: "unknown target", text: staged, target: "three"},
	{name: "stage named like its image", text: "FROM base AS base", want: []string{"base"}},
	{name: "stages in a circle", text: "FROM x AS a\nCOPY --from=b . .\nFROM a AS b", want: []string{"x"}},
}

func imagesUsedBy(text, target string, args map[string]string) []string {
	file, _ := Parse(text, args)
	return file.ImagesFor(target)
}

func TestImagesFor(t *testing.T) {
	for _, c := range dockerfiles {
		if got := imagesUsedBy(c.text, c.target, c.args); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestImagesAndCopies(t *testing.T) {
	file, err := Parse(`ARG TAG
ARG BASE=base:$TAG
FROM \
  ${OTHER:-a:1} AS first
RUN --mount=type=bind,from=tools:2,target=/t --mount=from=first --mount=from=context ls
COPY --from=org/b x y
COPY ["a b", "c", "/to/"]
COPY <<END /note
END
FROM $BASE
FROM first
`, nil)
	if err != nil {
		t.Fatal(err)
	}
	var images []any
	for _, image := range file.Images() {
		images = append(images, fmt.Sprintf("{%s %d %v}", image.Name, image.Line, image.Unresolved))
	}
	got := fmt.Sprint(images)
	if want := "[{a:1 3 false} {tools:2 5 false} {org/b 6 false} {base: 10 true}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if want := []string{"a b", "c"}; !slices.Equal(file.Copies, want) {
		t.Errorf("got %q, want %q", file.Copies, want)
	}
}

func TestLayoutDoesNotChangeTheImagesUsed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		gap := rapid.SampledFrom([]string{" ", "\t ", " \\\n", " \\ \r\n  ", " \\\n# FROM comment\n\n"})
		end := rapid.SampledFrom([]string{"\n", "\r\n", "\n\n# FROM comment \\\n", "\nRUN echo \\\nFROM shell\n"})
		var text strings.Builder
		write := func(words ...string) {
			text.WriteString(strings.Join(words, gap.Draw(t, "gap")) + end.Draw(t, "end"))
		}
		want := rapid.SliceOfNDistinct(rapid.StringMatching(`img[a-z]{1,4}(:[0-9])?`), 1, 5, rapid.ID).Draw(t, "images")
		for i, image := range want {
			write("FROM", image, "AS", fmt.Sprint("stage", i))
			if i > 0 {
				write("COPY", fmt.Sprint("--from=stage", i-1), "a", "b")
			}
		}
		slices.Reverse(want)
		if got := imagesUsedBy(text.String(), "", nil); !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q from\n%s", got, want, &text)
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, c := range dockerfiles {
		f.Add(c.text, c.target)
	}
	f.Fuzz(func(t *testing.T, text, target string) {
		used := imagesUsedBy(text, target, nil)
		for i, image := range used {
			if image == "" || image == "scratch" || slices.Contains(used[:i], image) {
				t.Errorf("got %q", used)
			}
		}
	})
}
