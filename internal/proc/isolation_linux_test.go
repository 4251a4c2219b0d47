package proc

import (
	"fmt"
	"net"
	"os"
	"strings"
	"testing"
)

const outsideVariable = "PROC_TEST_OUTSIDE"

func TestAnIsolatedProcessHasOnlyItsOwnLoopback(t *testing.T) {
	if outside := os.Getenv(outsideVariable); outside != "" {
		_, err := net.Dial("tcp", outside)
		fmt.Println("outside:", err == nil)
		_, err = net.Dial("tcp", listen(t))
		fmt.Println("own:", err == nil)
		fmt.Println("user:", os.Geteuid())
		return
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	look := func(t *testing.T, isolation *Isolation, reachesOutside bool) {
		var output strings.Builder
		err := Check(t.Context(), Command{
			Args:      []string{self, "-test.run=TestAnIsolatedProcess"},
			Env:       append(os.Environ(), outsideVariable+"="+listen(t), "GORACE=atexit_sleep_ms=0"),
			Stdout:    &output,
			Isolation: isolation,
		})
		want := fmt.Sprintf("outside: %v\nown: true\nuser: %d\n", reachesOutside, os.Geteuid())
		if err != nil || !strings.HasPrefix(output.String(), want) {
			t.Errorf("%v, with the output:\n%s", err, &output)
		}
	}
	look(t, nil, true)
	for name, unprivileged := range map[string]bool{"privileged": false, "unprivileged": true} {
		t.Run(name, func(t *testing.T) {
			isolation := &Isolation{helper: self, unprivileged: unprivileged}
			if _, err := Exec(t.Context(), Command{Isolation: isolation}); err != nil {
				t.Skipf("this user cannot make such a namespace: %v", err)
			}
			look(t, isolation, false)
		})
	}
}

func listen(t *testing.T) (address string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener.Addr().String()
}

func TestIsolationThatDoesNotWorkIsAnError(t *testing.T) {
	if _, err := NewIsolation(t.Context(), "/bin/false"); err == nil {
		t.Error("a helper that fails was accepted")
	}
}
