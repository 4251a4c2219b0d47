package preclean

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/docker"
)

// A real engine shows this fault only by chance, and then has to be restarted.
func TestContainersLeaveANetworkInTurnOnOldEngines(t *testing.T) {
	for _, c := range []struct {
		api, network string
		overlap      bool
	}{{"1.41", "bridge", false}, {"1.41", "host", false}, {"1.42", "bridge", true}} {
		var mu sync.Mutex
		var outOfTurn atomic.Int32
		var disconnects, removals int
		stateDir := t.TempDir()
		// The sweep holds this lock while a container leaves, so nobody else can get it.
		leave := func() {
			lock := flock.New(filepath.Join(stateDir, "leaving-network.lock"))
			defer lock.Close()
			if free, err := lock.TryRLock(); free || err != nil {
				outOfTurn.Add(1)
			}
		}
		// count returns whether more containers have been removed than disconnected.
		count := func(counter *int) bool {
			mu.Lock()
			defer mu.Unlock()
			*counter++
			return removals > disconnects
		}
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Api-Version", c.api)
			switch {
			case strings.HasSuffix(r.URL.Path, "/host/disconnect"):
				w.WriteHeader(http.StatusForbidden)
			case path.Base(r.URL.Path) == "disconnect":
				leave()
				count(&disconnects)
			case r.Method == http.MethodDelete:
				stillConnected := count(&removals)
				if stillConnected {
					leave()
				}
			}
		}))
		engine, err := docker.Find(t.Context(), []string{"DOCKER_HOST=" + server.Listener.Addr().String()})
		if err != nil {
			t.Fatal(err)
		}
		sweep := Sweep{engine: engine, stateDir: stateDir}
		for i := range 5 {
			container := Item{Kind: Container, ID: fmt.Sprint(i), Running: true, Uses: []Key{{Network, c.network}}}
			sweep.Decisions = append(sweep.Decisions, Decision{Item: container})
		}
		err = sweep.Remove(t.Context())
		engine.Close()
		server.Close()
		if err != nil || removals != 5 || (!c.overlap && outOfTurn.Load() > 0) || (c.overlap && disconnects > 0) {
			t.Errorf("%+v: %d removals, %d disconnects, %d out of turn: %v", c, removals, disconnects, outOfTurn.Load(), err)
		}
	}
}
