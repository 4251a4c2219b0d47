//go:build integration

package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestEngineThatRefusesPermission(t *testing.T) {
	t.Parallel()
	proxy := newDockerRepo(t, "").newProxy()
	dir := filepath.Dir(proxy.socket)
	must(t, os.Chmod(dir, 0o755))
	must(t, os.Chmod(proxy.socket, 0))
	program, err := os.ReadFile(binary)
	must(t, err)
	// A copy, since another user cannot enter the binary's own folder.
	must(t, os.WriteFile(filepath.Join(dir, "plextest"), program, 0o755))

	cmd := exec.Command("sh", "-c", "./plextest preclean --dry-run")
	cmd.Dir, cmd.Env = dir, []string{"DOCKER_HOST=" + proxy.host()}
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
