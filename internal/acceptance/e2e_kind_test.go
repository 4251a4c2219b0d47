//go:build integration && full

package acceptance

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// kindRepo is a repository whose clusters use the locally assembled node image.
func kindRepo(t *testing.T, archive string) *repo {
	t.Helper()
	r := newRepo(t, archive)
	image, config := os.Getenv("PLEXTEST_E2E_CLUSTER_NODE_IMAGE"), os.Getenv("PLEXTEST_E2E_CLUSTER_KIND_CONFIG")
	if image == "" || config == "" {
		t.Fatal(`no node image; run eval "$(.ci/kind-node-image)" first`)
	}
	// kind would try to pull an image that is missing.
	r.tool("docker", "image", "inspect", image).exits(0)
	kindConfig, err := os.ReadFile(config)
	must(t, err)
	r.write("kind.yaml", string(kindConfig))
	r.write(".kube/config", usersKubeconfig)
	r.setenv("PLEXTEST_E2E_CLUSTER_NODE_IMAGE="+image, "PLEXTEST_E2E_CLUSTER_KIND_CONFIG=kind.yaml",
		"PLEXTEST_PRECLEAN_SCOPE=project", "KUBECONFIG="+r.path(".kube/config"))
	t.Cleanup(func() {
		r.run("preclean", "--force").exits(0)
		if r.read(".kube/config") != usersKubeconfig {
			t.Error("the user's kubeconfig was changed")
		}
	})
	return r
}

// usersKubeconfig fails whatever reads it.
const usersKubeconfig = "{not a kubeconfig\n"

var createdCluster = regexp.MustCompile(`create cluster (plextest-\S+)`)

func clusterIn(t *testing.T, output string) string {
	t.Helper()
	match := createdCluster.FindStringSubmatch(output)
	if match == nil {
		t.Fatalf("no cluster was created:\n%s", output)
	}
	return match[1]
}

func nodesOfCluster(r *repo, cluster string) []string {
	return strings.Fields(r.tool("docker", "ps", "-aq", "--filter", "label=io.x-k8s.kind.cluster="+cluster).exits(0).stdout)
}

func wantClusterGone(r *repo, cluster string) {
	r.t.Helper()
	state, _ := filepath.Glob(filepath.Join(r.cache, "*", "state", "clusters", cluster))
	if nodes := nodesOfCluster(r, cluster); len(nodes)+len(state) > 0 {
		r.t.Errorf("%s left the nodes %q and the state %q", cluster, nodes, state)
	}
}

func wantClusterLogs(r *repo, cluster, file, text string) {
	r.t.Helper()
	if log := r.read(filepath.Join("artifacts/e2e", cluster, cluster+"-control-plane", file)); !strings.Contains(log, text) {
		r.t.Errorf("the saved %s lacks %q:\n%s", file, text, log)
	}
}

func TestTheExampleOnARealCluster(t *testing.T) {
	r := kindRepo(t, "")
	must(t, os.CopyFS(r.dir, os.DirFS("../../examples/greeter")))
	networks := r.tool("docker", "network", "ls", "-q", "--filter", "name=^kind$").exits(0).stdout

	o, run := r.runJSON("all", "--keep")
	o.exits(0).shows("load greeter:e2e", "export KUBECONFIG=")
	wantVerdicts(t, run, "TestGreeting=pass", "TestGreeting=pass", "TestPageEscapesTheName=pass", "greets_test.sh=pass",
		"greets=pass", "greeting.spec.ts › greets the name in the form=pass")
	cluster := clusterIn(t, o.output)
	kubeconfig := regexp.MustCompile(`export KUBECONFIG=(\S+)`).FindStringSubmatch(o.output)[1]
	volume := strings.TrimSpace(r.tool("docker", "inspect", "--format", "{{range .Mounts}}{{.Name}}{{end}}", cluster+"-control-plane").exits(0).stdout)
	r.tool("docker", "volume", "inspect", volume).exits(0)
	r.run("preclean", "--dry-run").exits(0).shows("spared cluster " + cluster)

	r.add(chainsawSuite("quick", chainsawTest("quick", "kubectl get pod greeter --namespace default")))
	broken := *r
	broken.env = append(slices.Clone(r.env), "PLEXTEST_E2E_BUILD=false")
	broken.run("e2e", "--keep", "quick").exits(1).shows("e2e.build failed").hides("delete cluster")
	r.run("e2e", "--keep", "quick").exits(0).shows("reusing cluster "+cluster, "greeter:e2e has not changed").hides("load greeter", "create cluster")

	// The same cluster, as a user's own: named by context, and neither created nor deleted.
	before, err := os.ReadFile(kubeconfig)
	must(t, err)
	own := *r
	own.env = slices.Clone(r.env)
	own.setenv("PLEXTEST_E2E_CLUSTER_PROVIDER=existing", "PLEXTEST_E2E_CLUSTER_CONTEXT=kind-"+cluster, "KUBECONFIG="+kubeconfig)
	own.run("e2e", "quick").exits(0).shows("greeter:e2e has not changed").hides("create cluster", "delete cluster")
	if after, _ := os.ReadFile(kubeconfig); string(after) != string(before) {
		t.Error("the existing cluster's kubeconfig was changed")
	}

	r.write("greeting.go", strings.Replace(r.read("greeting.go"), "Hello", "Goodbye", 1))
	o, run = r.runJSON("e2e", "tests/e2e")
	o.exits(1).shows("reusing cluster", "load greeter:e2e", `step "read its greeting"`, "Goodbye, Ada!", "the cluster's logs are in")
	wantVerdicts(t, run, "greets=fail", "quick=pass")
	wantClusterLogs(r, cluster, "kubelet.log", "kubelet")
	wantClusterGone(r, cluster)
	r.tool("docker", "volume", "inspect", volume).exits(1)
	if now := r.tool("docker", "network", "ls", "-q", "--filter", "name=^kind$").stdout; now != networks {
		t.Errorf("kind's network was %q and is %q", networks, now)
	}

	r.write("stale-kubeconfig", string(before))
	own.setenv("KUBECONFIG=" + r.path("stale-kubeconfig"))
	own.run("e2e", "quick").exits(3).shows("does not answer")
}

var oneChainsawTest = chainsawSuite("a", chainsawTest("a", "true"))

// startCreating returns a run whose cluster has a node.
func startCreating(r *repo, args ...string) (*process, string) {
	r.t.Helper()
	p := r.start(append([]string{"e2e"}, args...)...)
	p.await("the cluster was being created", func() bool { return strings.Contains(p.output(), "create cluster") })
	cluster := clusterIn(r.t, p.output())
	p.await("a node appeared", func() bool { return len(nodesOfCluster(r, cluster)) > 0 })
	return p, cluster
}

func TestCtrlCDuringCreationDeletesTheCluster(t *testing.T) {
	r := kindRepo(t, oneChainsawTest)
	p, cluster := startCreating(r, "--keep")
	p.signal(syscall.SIGINT)
	p.wait().exits(130)
	wantClusterGone(r, cluster)

	// The engine goes on making a container after its client has been killed.
	wrapTool(r, "docker", `[ "$1" = run ] || exec "$real" "$@"
setsid --wait sh -c 'touch running; sleep 2; "$0" "$@"; touch made' "$real" "$@"`)
	p = r.start("e2e")
	p.awaitFile(r.path("running"))
	p.signal(syscall.SIGINT)
	p.wait().exits(130)
	r.tool("sh", "-c", "until [ -e made ]; do sleep 0.1; done").exits(0)
	wantClusterGone(r, cluster)
}

func TestPrecleanRemovesOnlyTheClustersOfOurDeadRuns(t *testing.T) {
	r := kindRepo(t, oneChainsawTest)
	dead, deadCluster := startCreating(r)
	alive, aliveCluster := startCreating(r)
	usersCluster := deadCluster + "-mine"
	r.tool("docker", "create", "--name", usersCluster, "--label", "io.x-k8s.kind.cluster="+usersCluster, os.Getenv("PLEXTEST_E2E_CLUSTER_NODE_IMAGE")).exits(0)
	defer r.tool("docker", "rm", "-fv", usersCluster)
	alive.signal(syscall.SIGSTOP)
	dead.signal(syscall.SIGKILL)
	dead.wait()

	kindRepo(t, "").run("preclean", "--force").exits(0).hides(deadCluster)
	r.run("preclean", "--dry-run").exits(0).shows("would remove cluster " + deadCluster)
	if len(nodesOfCluster(r, deadCluster)) == 0 {
		t.Fatal("a dry run or another project removed the cluster")
	}
	r.run("preclean").exits(0).shows("removed cluster "+deadCluster, "spared cluster "+aliveCluster)
	wantClusterGone(r, deadCluster)
	if len(nodesOfCluster(r, aliveCluster)) == 0 || len(nodesOfCluster(r, usersCluster)) == 0 {
		t.Error("preclean removed a live run's cluster or the user's own")
	}
	r.tool("docker", "rm", "-fv", usersCluster).exits(0)
	alive.signal(syscall.SIGCONT)
	alive.signal(syscall.SIGTERM)
	alive.wait().exits(143)
	wantClusterGone(r, aliveCluster)
}

func TestAClusterThatDoesNotStartIsExit3WithItsLogs(t *testing.T) {
	for name, c := range map[string]struct{ more, shown string }{
		"kubeadm fails": {"- |\n  kind: ClusterConfiguration\n  kubernetesVersion: v1.2.3\n", "the cluster did not start"},
		"never ready":   {"nodes: [{role: control-plane, extraMounts: [{hostPath: ./empty, containerPath: /etc/cni/net.d}]}]\n", "was not ready after 3s"},
	} {
		t.Run(name, func(t *testing.T) {
			r := kindRepo(t, "-- plextest.yaml --\ne2e: {cluster: {ready_timeout: 3s}}\n-- empty/.keep --\n"+oneChainsawTest)
			r.write("kind.yaml", r.read("kind.yaml")+c.more)
			o, run := r.runJSON("e2e")
			o.exits(3).shows(c.shown)
			wantVerdicts(t, run, "a=not_run")
			cluster := clusterIn(t, o.output)
			wantClusterLogs(r, cluster, "serial.log", "systemd")
			wantClusterGone(r, cluster)
		})
	}
}

func TestGoTestsOnARealCluster(t *testing.T) {
	r := kindRepo(t, `
-- go.mod --
module example.com/operator

go 1.24
-- plextest.yaml --
e2e:
  packages: [./test/e2e]
  tags: [e2e]
  setup: [kubectl create configmap greeting --from-literal=text=hello]
  teardown: [kubectl delete configmap greeting]
-- test/e2e/e2e_test.go --
//go:build e2e

package e2e

import (
	"os/exec"
	"testing"
)

func TestReadsWhatTheSetUpMade(t *testing.T) {
	text, err := exec.Command("kubectl", "get", "configmap", "greeting", "-o", "jsonpath={.data.text}").CombinedOutput()
	if err != nil || string(text) != "hello" {
		t.Fatalf("%s, %v", text, err)
	}
}
`)
	r.setenv("KIND_EXPERIMENTAL_PROVIDER=nerdctl")
	o, run := r.runJSON("e2e")
	o.exits(0).shows("KIND_EXPERIMENTAL_PROVIDER=nerdctl is not honoured")
	wantVerdicts(t, run, "TestReadsWhatTheSetUpMade=pass")
	wantClusterGone(r, clusterIn(t, o.output))
}
