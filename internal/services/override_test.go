package services

import "testing"

func TestOverrideMovesFixedNamesButNotExternalOnes(t *testing.T) {
	got, err := overrideFor([]byte(`{
		"services": {
			"app": {"image": "shop", "build": {}, "container_name": "shop", "networks": {"back": null, "edge": null}},
			"db": {"image": "postgres"},
			"worker": {"image": "shop"}
		},
		"volumes": {"data": {"name": "mine"}, "seed": {"name": "seed", "external": true}},
		"networks": {"back": {"name": "back", "external": false}, "edge": {"name": "edge", "external": true}}
	}`), "run")
	const want = `{"services":{"app":{"container_name":"run-app","image":"run-app",` +
		`"build":{"labels":{"com.docker.compose.project":"run"}},"networks":{"back":{"aliases":["shop"]}}},` +
		`"db":{},"worker":{"image":"run-app"}},` +
		`"volumes":{"data":{"name":"run_data"}},"networks":{"back":{"name":"run_back"}}}`
	if err != nil || string(got) != want {
		t.Errorf("got %s, %v\nwant %s", got, err, want)
	}
}
