package docker

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func engineServing(t *testing.T, serve http.HandlerFunc) *Engine {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Api-Version", "1.45")
		if r.URL.Path != "/_ping" {
			serve(w, r)
		}
	}))
	t.Cleanup(server.Close)
	engine, err := Find(t.Context(), []string{"DOCKER_HOST=tcp://" + server.Listener.Addr().String()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(engine.Close)
	return engine
}

func TestWhatIsNotNeededCannotFailAListing(t *testing.T) {
	engine := engineServing(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, map[string]string{
			"networks": `[{"Name": "a", "Id": "1", "Created": "", "IPAM": {"Config": [{"Gateway": "<nil>"}]}},
				{"Name": "b", "Id": "2", "Created": "2026-01-02T03:04:05.6Z", "IPAM": {"Config": [{"Gateway": "fd00::1/64"}]}}]`,
			"json": `[{"Names": ["/web/db", "/db"], "Created": 7, "Ports": [{"IP": "localhost"}],
				"NetworkSettings": {"Networks": {"a": {"Gateway": "<nil>", "MacAddress": "?"}, "c": null}}},
				{"NetworkSettings": null}]`,
		}[path.Base(r.URL.Path)])
	})
	networks, err := engine.Networks(t.Context(), nil)
	if err != nil || len(networks) != 2 || !networks[0].Created.IsZero() || networks[1].Created.Year() != 2026 {
		t.Fatalf("got %+v, %v", networks, err)
	}
	containers, err := engine.Containers(t.Context(), nil)
	if err != nil || len(containers) != 2 || containers[0].Name() != "db" ||
		!containers[0].Created.Equal(time.Unix(7, 0)) {
		t.Fatalf("got %+v, %v", containers, err)
	}
	if !containers[0].Joins(networks[0]) || containers[0].Joins(networks[1]) {
		t.Error("a network is not known by its name")
	}
}

func TestAListingIsRetriedAndThenExplained(t *testing.T) {
	var requests atomic.Int32
	engine := engineServing(t, func(w http.ResponseWriter, r *http.Request) {
		if request := requests.Add(1); request == 2 {
			fmt.Fprint(w, `{"Volumes": [{"Name": "v"}]}`)
			return
		}
		http.Error(w, `{"message": "no such thing"}`, http.StatusInternalServerError)
	})
	if volumes, err := engine.Volumes(t.Context(), nil); err != nil || len(volumes) != 1 {
		t.Errorf("got %v, %v", volumes, err)
	}
	_, err := engine.Volumes(t.Context(), nil)
	if err == nil || !strings.HasSuffix(err.Error(), "would not list its volumes: internal error: no such thing") {
		t.Errorf("got %v", err)
	}
}

func TestShortTagDropsLocalhostOnlyOnPodman(t *testing.T) {
	for tag, want := range map[string][2]string{
		"docker.io/library/app:1": {"app:1", "app:1"},
		"localhost/acme/app:1":    {"localhost/acme/app:1", "acme/app:1"},
		"localhost:5000/app:1":    {"localhost:5000/app:1", "localhost:5000/app:1"},
	} {
		if got := [2]string{Identity{}.ShortTag(tag), Identity{Podman: true}.ShortTag(tag)}; got != want {
			t.Errorf("%s: got %q, want %q", tag, got, want)
		}
	}
}

func TestAFinderLooksOnceForEachSetOfVariables(t *testing.T) {
	host := "DOCKER_HOST=" + engineServing(t, http.NotFound).Host
	var finder Finder
	defer finder.Close()
	find := func(env ...string) *Engine {
		engine, err := finder.Find(t.Context(), env)
		if err != nil {
			t.Fatal(err)
		}
		return engine
	}
	if first := find(host, "TIER=a"); first != find(host, "TIER=b") || first == find(host, "DOCKER_API_VERSION=1.44") {
		t.Error("only the engine's own variables should lead to a new search")
	}
}
