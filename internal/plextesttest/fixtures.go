//go:build integration

package plextesttest

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// ChainsawTest is a test whose one step, on the document's line 7, runs a script.
func ChainsawTest(name, script string) string {
	return fmt.Sprintf(`---
apiVersion: chainsaw.kyverno.io/v1alpha1
kind: Test
metadata: {name: %s}
spec:
  steps:
  - name: act
    try: [{script: {timeout: 5m, content: %q}}]
`, name, script)
}

func ChainsawSuite(dir string, tests ...string) string {
	return "-- tests/e2e/" + dir + "/chainsaw-test.yaml --\n" + strings.Join(tests, "")
}

// WrapTool puts first on PATH a script in which $real is the real program.
func WrapTool(r *Repo, name, body string) {
	r.T.Helper()
	program, err := exec.LookPath(name)
	Must(r.T, err)
	r.Write(".bin/"+name, "#!/bin/sh\nreal='"+program+"'\n"+body+"\n")
	r.Setenv("PATH=" + r.Path(".bin") + ":" + os.Getenv("PATH"))
}

const GoMod = "-- go.mod --\nmodule example.test/shop\n\ngo 1.24\n"

// TestFile returns a txtar entry for a test file with these imports and declarations.
func TestFile(path, imports, code string) string {
	pkg := "shop"
	if parts := strings.Split(path, "/"); len(parts) > 1 {
		pkg = parts[len(parts)-2]
	}
	text := "-- " + path + " --\npackage " + pkg + "\n\n"
	for _, name := range append(strings.Fields(imports), "testing") {
		text += "import \"" + name + "\"\n"
	}
	return text + "\n" + code + "\n"
}

func Passing(path, name string) string {
	return TestFile(path, "", "func "+name+"(t *testing.T) {}")
}
