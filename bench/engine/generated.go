package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func writeModule(dir string, files map[string]string) error {
	files["go.mod"] = "module example.test/bench\n\ngo 1.24\n"
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
			return err
		}
	}
	return nil
}

// linkHeavy is many small packages with quick tests over one large dependency,
// which is the shape of most services and command-line tools.
func linkHeavy() map[string]string {
	files := map[string]string{"core/core.go": `package core

import (
	"database/sql"
	"go/types"
	"html/template"
	"net/http/httptest"
	"net/rpc"
)

var parts = []any{sql.Open, types.NewChecker, (*template.Template).Execute, httptest.NewTLSServer, rpc.Accept}

func Parts() int { return len(parts) }
`}
	const code = "package p\n\nimport \"example.test/bench/core\"\n\nfunc parts() int { return core.Parts() }\n"
	for i := range 40 {
		files[fmt.Sprintf("p%d/p.go", i)] = code
		files[fmt.Sprintf("p%d/p_test.go", i)] = testsOf("", 10, "if parts() != 5 { t.Fail() }")
	}
	return files
}

// writeHistory makes the repository that is measured when none is given: linkHeavy,
// and a few commits that add a function to its core or edit one package.
func (b *bench) writeHistory() error {
	files := linkHeavy()
	for i := range 7 {
		if name := fmt.Sprintf("p%d/p.go", i); i%3 == 0 {
			files["core/core.go"] += fmt.Sprintf("\nfunc Added%d() {}\n", i)
		} else {
			files[name] = string(edited([]byte(files[name])))
		}
		err := writeModule(b.repo, files)
		for _, args := range [][]string{
			{"init"},
			{"add", "."},
			{"-c", "user.name=bench", "-c", "user.email=bench@example.test", "commit", "-m", "Edit"},
		} {
			if err == nil {
				_, err = b.git(args...)
			}
		}
		if err != nil {
			return err
		}
	}
	b.commits = min(b.commits, 6)
	return nil
}

func testsOf(imports string, count int, body string) string {
	text := "package p\n\nimport \"testing\"\n"
	for _, name := range strings.Fields(imports) {
		text += fmt.Sprintf("import %q\n", name)
	}
	for i := range count {
		text += fmt.Sprintf("func Test%d(t *testing.T) { %s }\n", i, body)
	}
	return text
}

// compareOn runs a comparison on a module of one generated test file.
func (b *bench) compareOn(tests string, r comparison) error {
	r.dir = filepath.Join(b.scratch, "generated")
	r.patterns = []string{"./..."}
	r.flags = uncached
	if err := writeModule(r.dir, map[string]string{"p_test.go": tests}); err != nil {
		return err
	}
	if _, err := b.measure(r.dir, b.command("plextest", r)...); err != nil {
		return err
	}
	return b.compare(r)
}

func (b *bench) split() error {
	return b.compareOn(testsOf("time", 32, "time.Sleep(250 * time.Millisecond)"),
		comparison{title: "32 serial tests that wait 250 ms, with --split --jobs 8", ours: []string{"--split", "--jobs=8"}})
}

// memory runs each load at a tenth of its size too, which shows whether time is linear.
func (b *bench) memory() error {
	reports := []string{
		"--junit", filepath.Join(b.scratch, "junit.xml"),
		"--json", filepath.Join(b.scratch, "latest.json"),
	}
	for _, subtests := range []int{10_000, 100_000} {
		body := fmt.Sprintf(`for range %d { t.Run("row", func(*testing.T) {}) }`, subtests)
		r := comparison{title: fmt.Sprint(subtests, " subtests"), ours: reports, memory: true}
		if err := b.compareOn(testsOf("", 1, body), r); err != nil {
			return err
		}
	}
	for _, megabytes := range []int{100, 1000} {
		body := fmt.Sprintf(`block := strings.Repeat(strings.Repeat("x", 99)+"\n", 10000); `+
			`for range %d { os.Stdout.WriteString(block) }`, megabytes)
		r := comparison{title: fmt.Sprintf("A test that prints %d MB", megabytes), ours: reports, memory: true}
		if err := b.compareOn(testsOf("os strings", 1, body), r); err != nil {
			return err
		}
		logs, _ := filepath.Glob(filepath.Join(b.cacheDir(), "*", "logs", "*", "*.log"))
		var largest int64
		for _, log := range logs {
			if info, err := os.Stat(log); err == nil {
				largest = max(largest, info.Size())
			}
		}
		fmt.Printf("  plextest's log on disk: %d MB\n", largest/1e6)
	}
	return nil
}

// layered is packages that each import two earlier ones. One in ten has tests, which
// keeps the first run short; every package has its result in the cache all the same.
func layered(count int) map[string]string {
	files := map[string]string{"p0/p.go": "package p\n\nfunc Depth() int { return 0 }\n"}
	for i := 1; i < count; i++ {
		files[fmt.Sprintf("p%d/p.go", i)] = fmt.Sprintf(
			"package p\n\nimport a \"example.test/bench/p%d\"\nimport b \"example.test/bench/p%d\"\n\n"+
				"func Depth() int { return 1 + max(a.Depth(), b.Depth()) }\n", i/2, i/3)
		if i%10 == 0 {
			files[fmt.Sprintf("p%d/p_test.go", i)] = testsOf("", 10, "if Depth() < 1 { t.Fail() }")
		}
	}
	return files
}

// scale shows how time and memory with nothing changed grow with the packages.
func (b *bench) scale() error {
	fmt.Printf("Nothing changed, in generated packages (median of %d)\n", b.rounds)
	dir := filepath.Join(b.scratch, "layered")
	for _, count := range []int{200, 1000, 2000} {
		err := writeModule(dir, layered(count))
		samples := make([]sample, 2+b.rounds)
		for i := 0; i < len(samples) && err == nil; i++ {
			samples[i], err = b.measure(dir, b.plextest, "unit")
		}
		if err != nil {
			return err
		}
		s := median(samples[2:])
		fmt.Printf("  %4d packages  %.3fs  %3d MB\n", count, s.elapsed.Seconds(), s.megabytes())
	}
	return nil
}
