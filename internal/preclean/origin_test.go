package preclean

import (
	"encoding/json"
	"testing"

	"github.com/plextest/plextest/internal/docker"
)

func TestOriginOf(t *testing.T) {
	const one, several = `"Manifests": [{"Available": true}]`, `"Manifests": [{"Available": true}, {"Available": false}]`
	for _, c := range []struct {
		name, listed, identity string
		podman                 bool
		want                   Origin
	}{
		{"classic, built", `"RepoDigests": []`, "null", false, Local},
		{"classic, pulled", `"RepoDigests": ["app@other"]`, "null", false, Registry},
		{"containerd, imported", `"RepoDigests": ["acme/app@id"], ` + one, `{}`, false, Local},
		{"containerd, built and built from", `"RepoDigests": ["acme/app@id"], ` + one,
			`{"Build": [{}], "Pull": [{}]}`, false, Local},
		{"containerd, imported and built from", `"RepoDigests": ["app@id"], ` + one, `{"Pull": [{}]}`, false, Local},
		{"containerd, pulled", `"RepoDigests": ["example.com/app@id"], ` + one, `{"Pull": [{}]}`, false, Unknown},
		{"containerd, official", `"RepoDigests": ["postgres@id"], ` + several, `{"Pull": [{}]}`, false, Registry},
		{"API 1.47, built", `"RepoDigests": ["app@id"], ` + one, "null", false, Local},
		{"API 1.47, legacy builder", `"RepoDigests": ["acme/app@id"], "ParentId": "p", ` + one, "null", false, Local},
		{"API 1.47, pulled and tagged", `"RepoDigests": ["app@id", "acme/app@id"], ` + one, "null", false, Unknown},
		{"API 1.47, a local registry", `"RepoDigests": ["localhost:5000/app@id"], ` + one, "null", false, Unknown},
		{"API 1.44, perhaps official", `"RepoDigests": ["postgres@id"]`, "null", false, Unknown},
		{"podman, built", `"RepoDigests": ["docker.io/library/app@a", "localhost/acme/app@a"]`, "null", true, Local},
		{"podman, official", `"RepoDigests": ["docker.io/library/postgres@a", "docker.io/library/postgres@b"]`,
			"null", true, Registry},
		{"podman, pulled with its base", `"RepoDigests": ["example.com/app@a"], "ParentId": "p"`, "null", true, Unknown},
	} {
		var image docker.Image
		var known *provenance
		if json.Unmarshal([]byte(`{"Id": "id", `+c.listed+`}`), &image) != nil ||
			json.Unmarshal([]byte(c.identity), &known) != nil {
			t.Fatalf("%s: bad JSON", c.name)
		}
		if got := originOf(image, c.podman, func() *provenance { return known }); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
