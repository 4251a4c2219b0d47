//go:build integration && unix

package compose

import (
	"slices"
	"strings"
	"syscall"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestWatchKeepsRealComposeServicesUpForTheIntegrationTier(t *testing.T) {
	t.Parallel()
	r := newComposeRepo(t, strings.Replace(webStack, "\nscript:\n", "\nintegration:\n  packages: [./web]\n", 1)+
		TestFile("web/web_test.go", "io net/http os", `
func TestStartedOnce(t *testing.T) {
	reply, err := http.Get("http://" + os.Getenv("WEB") + "/starts")
	if err != nil {
		t.Fatal(err)
	}
	if starts, _ := io.ReadAll(reply.Body); string(starts) != "started\n" {
		t.Errorf("%q", starts)
	}
}`))
	w := r.Watch("integration")
	w.Next("PASS: 1 passed")
	before := runningServices(r)
	r.Write("web/web_test.go", r.Read("web/web_test.go")+"\nfunc TestMore(t *testing.T) {}\n")
	w.Next("changed: web/web_test.go").Shows("PASS: 2 passed")
	if after := runningServices(r); len(before) != 3 || !slices.Equal(before, after) {
		t.Errorf("the engine had %q, and now has %q", before, after)
	}
	w.Signal(syscall.SIGINT)
	w.Wait().Exits(130)
	wantNoServices(r)
}
