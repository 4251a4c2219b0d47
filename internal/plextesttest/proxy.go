//go:build integration

package plextesttest

import (
	"context"
	"net"
	"net/http"
	"net/http/httputil"
	"os"
	"path/filepath"
	"sync/atomic"
)

// EngineProxy is a socket that leads to the real engine until it is made to fail.
type EngineProxy struct {
	Socket  string
	Server  *http.Server
	Hanging atomic.Bool
}

func (s *EngineShare) NewProxy() *EngineProxy {
	t := s.test
	t.Helper()
	// A test's own directory can be too long a path for a socket.
	dir, err := os.MkdirTemp("", "engine")
	Must(t, err)
	p := &EngineProxy{Socket: filepath.Join(dir, "docker.sock")}
	listener, err := net.Listen("unix", p.Socket)
	Must(t, err)
	forward := &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.Out.URL.Scheme = "http"
			r.Out.URL.Host = "localhost"
		},
		Transport: &http.Transport{
			DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return s.API.Dialer()(ctx) },
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	}
	p.Server = &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if p.Hanging.Load() {
			<-r.Context().Done()
			return
		}
		forward.ServeHTTP(w, r)
	})}
	go func() { _ = p.Server.Serve(listener) }()
	t.Cleanup(func() {
		p.Server.Close()
		os.RemoveAll(dir)
	})
	return p
}

func (p *EngineProxy) Host() string { return "unix://" + p.Socket }
