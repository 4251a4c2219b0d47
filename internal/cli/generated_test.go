package cli

import (
	"testing"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
)

func TestAReportIsGeneratedUnlessItIsTestData(t *testing.T) {
	c := &config.Config{Root: t.TempDir()}
	c.JUnit = config.Path(c.Abs("junit.xml"))
	g := (&app{}).newGenerated(c, &cache.Cache{Dir: t.TempDir()})
	for name, want := range map[string]bool{"cover.out": true, "testdata/cover.out": false} {
		if err := atomicfile.WriteBytes(c.Abs(name), []byte("mode: set\n")); err != nil {
			t.Fatal(err)
		}
		if g.contains(c.Abs(name)) != want {
			t.Errorf("%s: want %v", name, want)
		}
	}
	if !g.contains(c.Abs("junit.xml")) || g.contains(c.Abs("other.xml")) {
		t.Error("only the configured report is generated before it is written")
	}
}
