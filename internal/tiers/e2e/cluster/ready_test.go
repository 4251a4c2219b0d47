package cluster

import (
	"fmt"
	"testing"
)

func TestUnready(t *testing.T) {
	nodes := []node{
		{name: "a", role: "control-plane"},
		{name: "b", role: "worker"},
		{name: "lb", role: "external-load-balancer"},
	}
	nodeOf := func(name, ready, taint string) string {
		return fmt.Sprintf(`{"kind": "Node", "metadata": {"name": %q}, "spec": {"taints": [{"key": %q}]},
			"status": {"conditions": [{"type": "DiskPressure", "status": "False"},
				{"type": "Ready", "status": %q, "message": "no CNI"}]}},`, name, taint, ready)
	}
	const account = `{"kind": "ServiceAccount", "metadata": {"name": "default"}}`
	first := nodeOf("a", "True", "node-role.kubernetes.io/control-plane")
	tainted := nodeOf("b", "True", "node.kubernetes.io/not-ready")
	const silent = `{"kind": "Node", "metadata": {"name": "b"}},`
	for items, want := range map[string]string{
		first + nodeOf("b", "True", "") + account: "<nil>",
		first + account: "the node b has not joined",
		first + nodeOf("b", "False", "") + account: "the node b is not ready: Ready is False: no CNI",
		first + nodeOf("b", "True", "") + "{}":     "the service account that every Pod needs does not exist yet",

		first + tainted + account: "the node b is not ready: it has the taint node.kubernetes.io/not-ready",
		first + silent + account:  "the node b is not ready: it reports no Ready condition",
	} {
		if got := fmt.Sprint(unready([]byte(`{"items": [`+items+`]}`), nodes)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
