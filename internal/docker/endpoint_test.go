//go:build unix

package docker

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// homeWithContexts returns a home whose current context is the first of name=host.
func homeWithContexts(t *testing.T, contexts ...string) string {
	t.Helper()
	home := t.TempDir()
	for i, context := range contexts {
		name, host, _ := strings.Cut(context, "=")
		meta := fmt.Sprintf(`{"Endpoints":{"docker":{"Host":%q}}}`, host)
		writeFile(t, filepath.Join(contextDir(home, "meta", name), "meta.json"), meta)
		if i == 0 {
			writeFile(t, filepath.Join(home, ".docker", "config.json"), fmt.Sprintf(`{"currentContext":%q}`, name))
		}
	}
	return home
}

func contextDir(home, part, name string) string {
	return filepath.Join(home, ".docker", "contexts", part, fmt.Sprintf("%x", sha256.Sum256([]byte(name))))
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestOrderOfEndpoints(t *testing.T) {
	home := homeWithContexts(t, "work=unix:///work.sock", "play=unix:///play.sock")
	sockets := []string{
		"the default socket", "the colima socket", "the rootless socket", "the Docker Desktop socket", "the podman socket",
	}
	for variable, want := range map[string][]string{
		"DOCKER_HOST=":               append([]string{"the context work"}, sockets...),
		"DOCKER_HOST=unix:///a.sock": {"only DOCKER_HOST"},
		"DOCKER_CONTEXT=play":        append([]string{"only the context play"}, sockets...),
		"DOCKER_CONTEXT=default":     sockets,
		"DOCKER_CONFIG=" + home:      sockets,
	} {
		endpoints, err := endpointsFor([]string{"HOME=" + home, "XDG_RUNTIME_DIR=/run/user/1", variable})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, at := range endpoints {
			if at.explicit {
				at.source = "only " + at.source
			}
			got = append(got, at.source)
		}
		if diff := cmp.Diff(want, slices.Compact(got)); diff != "" {
			t.Errorf("%s: %s", variable, diff)
		}
	}
}

func TestAddressesAreNormalizedOrRejected(t *testing.T) {
	for variables, want := range map[string]string{
		"DOCKER_HOST=127.0.0.1:1234":                      "tcp://127.0.0.1:1234",
		"DOCKER_HOST=tcp://[::1]":                         "tcp://[::1]:2375",
		"DOCKER_HOST=tcp://:99/path":                      "tcp://localhost:99/path",
		"DOCKER_HOST=tcp://localhost DOCKER_TLS_VERIFY=1": "tcp://localhost:2376",
		"DOCKER_HOST=/var/run/docker.sock":                "write unix:///path",
		"DOCKER_HOST=unix://":                             "not an address",
		"DOCKER_HOST=tcp://localhost:port":                "not an address",
		"DOCKER_HOST=ssh://me@localhost":                  "ssh -L",
		"DOCKER_CONTEXT=gone":                             `"gone" does not exist`,
	} {
		endpoints, err := endpointsFor(append(strings.Fields(variables), "HOME="+t.TempDir()))
		if (err != nil && !strings.Contains(err.Error(), want)) || (err == nil && endpoints[0].host != want) {
			t.Errorf("%s: got %v, %v; want %q", variables, endpoints, err, want)
		}
	}
}

func TestVariablesLeadToTheSameEngine(t *testing.T) {
	home := homeWithContexts(t, "remote=tcp://localhost:2376", "colima=unix:///c.sock")
	certs := filepath.Join(contextDir(home, "tls", "remote"), "docker")
	writeFile(t, filepath.Join(certs, "ca.pem"), "")
	for variables, want := range map[string][]string{
		"": {"DOCKER_HOST=tcp://localhost:2376", "DOCKER_CERT_PATH=" + certs, "DOCKER_TLS_VERIFY=1"},
		"BUILDX_BUILDER=remote": {
			"DOCKER_HOST=tcp://localhost:2376", "BUILDX_BUILDER=default", "DOCKER_CERT_PATH=" + certs, "DOCKER_TLS_VERIFY=1",
		},
		"BUILDX_BUILDER=cloud": {"DOCKER_HOST=tcp://localhost:2376", "DOCKER_CERT_PATH=" + certs, "DOCKER_TLS_VERIFY=1"},
		"DOCKER_CONTEXT=colima": {
			"DOCKER_HOST=unix:///c.sock", "DOCKER_CONTEXT=", "TESTCONTAINERS_DOCKER_SOCKET_OVERRIDE=/var/run/docker.sock",
		},
		"DOCKER_HOST=unix:///.colima/s TESTCONTAINERS_DOCKER_SOCKET_OVERRIDE=/mine": {"DOCKER_HOST=unix:///.colima/s"},
		"DOCKER_HOST=unix:///s DOCKER_CERT_PATH=/stale DOCKER_TLS_VERIFY=1": {
			"DOCKER_HOST=unix:///s", "DOCKER_CERT_PATH=", "DOCKER_TLS_VERIFY=",
		},
	} {
		env := append(strings.Fields(variables), "HOME="+home)
		endpoints, err := endpointsFor(env)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, endpoints[0].variables(env)); diff != "" {
			t.Errorf("%s: %s", variables, diff)
		}
	}
}

func TestPinnedHostAndFallback(t *testing.T) {
	home := t.TempDir()
	env := []string{"HOME=" + home}
	writeFile(t, filepath.Join(home, ".testcontainers.properties"),
		"#tc.host=old\ndocker.host=other\ntc.host = tcp\\://127.0.0.1\\:9\r\n")
	if got := PinnedHost(env); got != "tcp://127.0.0.1:9" {
		t.Errorf("the pinned host is %q", got)
	}
	writeFile(t, filepath.Join(home, ".docker", "run", "docker.sock"), "")
	unnamed := Fallback(env)
	named := Fallback(append(env, "DOCKER_HOST=unix:///down"))
	if unnamed != "" || named == "" {
		t.Errorf("the fallback is %q without DOCKER_HOST and %q with it", unnamed, named)
	}
}
