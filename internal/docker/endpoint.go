package docker

import (
	"cmp"
	"crypto/tls"
	"net"
	"net/url"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/docker/go-connections/tlsconfig"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
)

// endpoint is an address where an engine may listen.
type endpoint struct {
	host, source string
	// explicit says that the user chose it, so there is no fallback to another.
	explicit bool
	// context is the name of the docker CLI context that it comes from, if any.
	context string
	tls     *tlsFiles
}

// endpointsFor returns the endpoints to try, in order.
func endpointsFor(env environ.Env) ([]endpoint, error) {
	if host := strings.TrimSpace(env.Get("DOCKER_HOST")); host != "" {
		at, err := endpoint{host: host, source: "DOCKER_HOST", explicit: true, tls: tlsFromEnv(env)}.normalized()
		return []endpoint{at}, err
	}
	current, err := currentContext(env)
	if err != nil {
		return nil, err
	}
	return append(current, wellKnownSockets(env, runtime.GOOS)...), nil
}

// normalized adds the scheme and port that the docker CLI lets a user omit.
func (at endpoint) normalized() (endpoint, error) {
	scheme, address, found := strings.Cut(at.host, "://")
	if !found {
		scheme = "tcp"
		address = at.host
	}
	switch scheme {
	case "unix", "npipe":
		if address != "" {
			return at, nil
		}
	case "ssh":
		return at, fault.WithCure(fault.Environment("%s is %s, and testcontainers cannot use ssh", at.source, at.host),
			"forward the socket with ssh -L and point DOCKER_HOST at it")
	case "tcp":
		if parsed, err := url.Parse("tcp://" + address); err == nil && parsed.Host != "" {
			port := "2375"
			if at.tls != nil {
				port = "2376"
			}
			hostname := cmp.Or(parsed.Hostname(), "localhost")
			at.host = "tcp://" + net.JoinHostPort(hostname, cmp.Or(parsed.Port(), port)) + parsed.Path
			return at, nil
		}
	}
	return at, fault.WithCure(fault.Usage("%s is %q, which is not an address", at.source, at.host),
		"write unix:///path/to/docker.sock or tcp://host:port")
}

const defaultSocket = "/var/run/docker.sock"

func wellKnownSockets(env environ.Env, goos string) []endpoint {
	if goos == "windows" {
		return []endpoint{
			{host: "npipe:////./pipe/docker_engine", source: "the default pipe"},
			{host: "npipe:////./pipe/dockerDesktopLinuxEngine", source: "the Docker Desktop pipe"},
			{host: "npipe:////./pipe/podman-machine-default", source: "the podman pipe"},
		}
	}
	home := homeDir(env)
	runtimeDir := env.Get("XDG_RUNTIME_DIR")
	var sockets []endpoint
	for _, socket := range []struct{ name, dir, path string }{
		{"default", "/", defaultSocket},
		{"colima", env.Get("COLIMA_HOME"), "default/docker.sock"},
		{"colima", home, ".colima/default/docker.sock"},
		{"colima", home, ".config/colima/default/docker.sock"},
		{"rootless", runtimeDir, "docker.sock"},
		{"Docker Desktop", home, ".docker/run/docker.sock"},
		{"Docker Desktop", home, ".docker/desktop/docker.sock"},
		{"podman", runtimeDir, "podman/podman.sock"},
		{"podman", env.Get("TMPDIR"), "podman/podman-machine-default-api.sock"},
		{"podman", home, ".local/share/containers/podman/machine/podman.sock"},
		{"podman", "/", "run/podman/podman.sock"},
	} {
		if socket.dir != "" {
			sockets = append(sockets, endpoint{
				host:   "unix://" + filepath.Join(socket.dir, socket.path),
				source: "the " + socket.name + " socket",
			})
		}
	}
	return sockets
}

// Fallback returns a well-known socket that exists although env selects another engine.
// Unlike the docker CLI, testcontainers-go falls back to one when the selected engine is down.
func Fallback(env environ.Env) string {
	named := env.Get("DOCKER_HOST")
	if named == "" && env.Get("DOCKER_CONTEXT") == "" {
		return ""
	}
	for _, at := range wellKnownSockets(env, runtime.GOOS) {
		if path, ok := strings.CutPrefix(at.host, "unix://"); ok && at.host != named && exists(path) {
			return path
		}
	}
	return ""
}

func homeDir(env environ.Env) string {
	if runtime.GOOS == "windows" {
		return env.Get("USERPROFILE")
	}
	return env.Get("HOME")
}

// variables returns what to add to env so that a child process uses this endpoint too.
func (at endpoint) variables(env environ.Env) []string {
	pairs := []string{"DOCKER_HOST=" + at.host}
	set := func(name, value string) {
		if env.Get(name) != value {
			pairs = append(pairs, name+"="+value)
		}
	}
	set("DOCKER_CONTEXT", "")
	// Under DOCKER_HOST, buildx calls the engine's own builder default, and refuses its other name.
	if at.context != "" && env.Get("BUILDX_BUILDER") == at.context {
		set("BUILDX_BUILDER", "default")
	}
	switch {
	case at.tls == nil:
		set("DOCKER_CERT_PATH", "")
		set("DOCKER_TLS_VERIFY", "")
	case at.tls.verify:
		set("DOCKER_CERT_PATH", at.tls.dir)
		set("DOCKER_TLS_VERIFY", "1")
	default:
		set("DOCKER_CERT_PATH", at.tls.dir)
		set("DOCKER_TLS_VERIFY", "")
		set("DOCKER_TLS", "1")
	}
	// Ryuk mounts the socket inside colima's virtual machine, where its path is the usual one.
	const override = "TESTCONTAINERS_DOCKER_SOCKET_OVERRIDE"
	if strings.Contains(at.host+at.source, "colima") && env.Get(override) == "" {
		set(override, defaultSocket)
	}
	return pairs
}

// tlsFiles is a directory that may hold ca.pem, cert.pem and key.pem.
type tlsFiles struct {
	dir    string
	verify bool
}

func tlsFromEnv(env environ.Env) *tlsFiles {
	verify := env.Get("DOCKER_TLS_VERIFY") != ""
	requested := verify || env.Get("DOCKER_TLS") != ""
	if !requested || strings.HasPrefix(env.Get("DOCKER_HOST"), "unix://") {
		return nil
	}
	return &tlsFiles{dir: cmp.Or(env.Get("DOCKER_CERT_PATH"), configDir(env)), verify: verify}
}

func (f *tlsFiles) config() (*tls.Config, error) {
	present := func(name string) string {
		if path := filepath.Join(f.dir, name); exists(path) {
			return path
		}
		return ""
	}
	return tlsconfig.Client(tlsconfig.Options{
		CAFile: present("ca.pem"), CertFile: present("cert.pem"), KeyFile: present("key.pem"),
		ExclusiveRootPools: true, InsecureSkipVerify: !f.verify,
	})
}
