//go:build integration

package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestEngineThatRefusesPermission(t *testing.T) {
	t.Parallel()
	proxy := NewDockerRepo(t, "").NewProxy()
	dir := filepath.Dir(proxy.Socket)
	Must(t, os.Chmod(dir, 0o755))
	Must(t, os.Chmod(proxy.Socket, 0))
	program, err := os.ReadFile(Binary)
	Must(t, err)
	// A copy, since another user cannot enter the binary's own directory.
	Must(t, os.WriteFile(filepath.Join(dir, "plextest"), program, 0o755))

	cmd := exec.Command("sh", "-c", "./plextest preclean --dry-run")
	cmd.Dir = dir
	cmd.Env = []string{"DOCKER_HOST=" + proxy.Host()}
	if os.Getuid() == 0 {
		// Permissions do not bind root.
		const nobody = 65534
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	out, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != 3 || !strings.Contains(string(out), "refuses permission; join the group") {
		t.Errorf("%v:\n%s", cmd.ProcessState, out)
	}
}
