//go:build integration

package acceptance

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net"
	"net/http"
	"net/http/httputil"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

// engineProxy is a socket that leads to the real engine until it is made to fail.
type engineProxy struct {
	socket  string
	server  *http.Server
	hanging atomic.Bool
}

func (s *engineShare) newProxy() *engineProxy {
	t := s.test
	t.Helper()
	// A test's own folder can be too long a path for a socket.
	dir, err := os.MkdirTemp("", "engine")
	must(t, err)
	p := &engineProxy{socket: filepath.Join(dir, "docker.sock")}
	listener, err := net.Listen("unix", p.socket)
	must(t, err)
	forward := &httputil.ReverseProxy{
		Rewrite:      func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", "localhost" },
		Transport:    &http.Transport{DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return s.api.Dialer()(ctx) }},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	}
	p.server = &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if p.hanging.Load() {
			<-r.Context().Done()
			return
		}
		forward.ServeHTTP(w, r)
	})}
	go func() { _ = p.server.Serve(listener) }()
	t.Cleanup(func() {
		p.server.Close()
		os.RemoveAll(dir)
	})
	return p
}

func (p *engineProxy) host() string { return "unix://" + p.socket }

var waiting = taggedFile("shop_test.go") + `
func TestWaits(t *testing.T) {
	kit.Mark("host", os.Getenv("DOCKER_HOST"))
	held := kit.Marked("hold")
	if kit.Mark("started", ""); held {
		kit.Await("go")
	}
}

func TestLater(t *testing.T) {}
`

func TestEngineOfTheCurrentContextIsHandedToTheTests(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, waiting)
	proxy := r.newProxy()
	r.write("cli/config.json", `{"currentContext": "mine"}`)
	r.write(fmt.Sprintf("cli/contexts/meta/%x/meta.json", sha256.Sum256([]byte("mine"))),
		fmt.Sprintf(`{"Name": "mine", "Metadata": {}, "Endpoints": {"docker": {"Host": %q}}}`, proxy.host()))
	r.env = slices.DeleteFunc(r.env, func(pair string) bool { return strings.HasPrefix(pair, "DOCKER_") })
	r.setenv("DOCKER_CONFIG=" + r.path("cli"))
	r.tool("docker", "context", "inspect").exits(0).shows(proxy.host())
	r.run("integration").exits(0).shows("docker: " + proxy.host() + " (the context mine)")
	if got := r.marked("host"); got != proxy.host() {
		t.Errorf("the tests got DOCKER_HOST=%s", got)
	}

	r.makeVolume("leftover", r.label())
	r.write("plextest.yaml", "images: [{name: "+r.prefix+"app}]")
	r.write("Dockerfile", "FROM scratch\nCOPY Dockerfile /")
	absent := "unix://" + filepath.Join(filepath.Dir(proxy.socket), "absent.sock")
	r.setenv("DOCKER_HOST=" + absent)
	o, run := r.runJSON("integration")
	o.exits(0).shows("no Docker engine at " + absent + ", from DOCKER_HOST")
	wantVerdicts(t, run, "TestWaits=pass", "TestLater=pass")
	if lines := strings.Count(o.output, "\ndocker:"); lines != 1 || r.marked("host") != absent {
		t.Errorf("%d lines about the engine, and the tests got %s", lines, r.marked("host"))
	}
	o, run = r.runJSON("integration", "--require-docker")
	o.exits(3).shows("no Docker engine", "start one")
	wantVerdicts(t, run, "TestWaits=not_run", "TestLater=not_run")
	r.run("preclean").exits(3).shows("no Docker engine")
	r.run("images").exits(3).shows("no Docker engine")
	r.wantLeft("volume leftover")
	r.wantBuilt()
}

// The three run at once, since each spends seconds waiting.
func TestEngineThatHangsOrDies(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, waiting)
	mute, dying, stalling := r.newProxy(), r.newProxy(), r.newProxy()
	mute.hanging.Store(true)
	r.setenv("DOCKER_HOST=" + mute.host())
	fromTheStart := r.start("integration")

	r.setenv("DOCKER_HOST=" + stalling.host())
	hangs := r.startHeld("integration")
	stalling.hanging.Store(true)

	r.setenv("DOCKER_HOST=" + dying.host())
	dies := r.startHeld("integration", "--retries", "2")
	dying.server.Close()

	dies.wait().exits(3).shows("the Docker engine at "+dying.host()+" went away", "1 not run").hides("retry")
	fromTheStart.wait().exits(3).shows("did not answer within", "restart it")
	hangs.wait().exits(3).shows("the Docker engine at " + stalling.host() + " has not answered")

	r.setenv(r.engine.Env()...)
	r.run("preclean").exits(0)
	r.wantClean()
}
