//go:build unix

package docker

import (
	"context"
	"encoding/pem"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/fault"
)

// faultyEngine answers until it is told on which paths to hang.
type faultyEngine struct {
	*httptest.Server
	hangsOn atomic.Pointer[string]
}

func newFaultyEngine(t *testing.T, start func(*httptest.Server)) *faultyEngine {
	f := &faultyEngine{}
	f.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if part := f.hangsOn.Load(); part != nil && strings.Contains(r.URL.Path, *part) {
			<-r.Context().Done()
		}
		w.Header().Set("Api-Version", "1.41")
	}))
	f.Config.ErrorLog = log.New(io.Discard, "", 0)
	start(f.Server)
	t.Cleanup(f.Close)
	return f
}

func (f *faultyEngine) host() string { return "tcp://" + f.Listener.Addr().String() }

func TestOnlyAnImplicitEndpointIsSkipped(t *testing.T) {
	up := endpoint{host: newFaultyEngine(t, (*httptest.Server).Start).host(), source: "the second"}
	down := endpoint{
		host:    "unix://" + filepath.Join(os.TempDir(), "no-such-engine.sock"),
		source:  "the first",
		context: "first",
	}

	engine, err := firstEngine(t.Context(), []endpoint{down, up}, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	if engine.Source != "the second, since the first is not running" || engine.APIVersion != "1.41" {
		t.Errorf("got %s with API %s", engine, engine.APIVersion)
	}
	if _, err := firstEngine(t.Context(), []endpoint{down}, nil); !errors.Is(err, ErrNoEngine) {
		t.Errorf("with nothing up: %v", err)
	}
	down.explicit = true
	_, err = firstEngine(t.Context(), []endpoint{down, up}, nil)
	if !errors.Is(err, ErrNoEngine) || !strings.Contains(err.Error(), down.host) {
		t.Errorf("with an explicit endpoint down: %v", err)
	}
}

func TestAnEngineThatCannotBeTrustedIsNotAnAbsentOne(t *testing.T) {
	server := newFaultyEngine(t, (*httptest.Server).StartTLS)
	certs := t.TempDir()
	env := []string{"DOCKER_HOST=" + server.host(), "DOCKER_TLS_VERIFY=1", "DOCKER_CERT_PATH=" + certs}
	_, err := Find(t.Context(), env)
	if fault.KindOf(err) != fault.KindEnvironment || errors.Is(err, ErrNoEngine) ||
		!strings.Contains(err.Error(), "certificate") {
		t.Errorf("without its authority: %v", err)
	}
	authority := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})
	writeFile(t, filepath.Join(certs, "ca.pem"), string(authority))
	engine, err := Find(t.Context(), env)
	if err != nil {
		t.Fatalf("with its authority: %v", err)
	}
	if id, err := engine.Identify(t.Context()); err != nil || id.Podman {
		t.Errorf("a plain request over TLS gave %+v, %v", id, err)
	}
	engine.Close()
}

func TestLosingTheEngineEndsGuardedWork(t *testing.T) {
	for want, lose := range map[string]func(*faultyEngine){
		"went away":        func(f *faultyEngine) { f.Close() },
		"has not answered": func(f *faultyEngine) { f.hangsOn.Store(new("/")) },
		"not answered for": func(f *faultyEngine) { f.hangsOn.Store(new("/networks")) },
	} {
		server := newFaultyEngine(t, (*httptest.Server).Start)
		engine, err := Find(t.Context(), []string{"DOCKER_HOST=" + server.host()})
		if err != nil {
			t.Fatal(err)
		}
		lose(server)
		watch := engine.watch(time.Millisecond, 300*time.Millisecond)
		err = watch.Guard(t.Context(), func(ctx context.Context) error {
			<-ctx.Done()
			return ctx.Err()
		})
		if fault.KindOf(err) != fault.KindEnvironment || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		again := watch.Guard(t.Context(), func(context.Context) error { panic("ran without an engine") })
		if !errors.Is(again, err) {
			t.Errorf("later work got %v", again)
		}
		watch.Stop()
		engine.Close()
	}
}
