//go:build integration && full

package kind

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// kindRepo is a repository whose clusters use the locally assembled node image.
func kindRepo(t *testing.T, archive string) *Repo {
	t.Helper()
	r := NewRepo(t, archive)
	image := os.Getenv("PLEXTEST_E2E_CLUSTER_NODE_IMAGE")
	config := os.Getenv("PLEXTEST_E2E_CLUSTER_KIND_CONFIG")
	if image == "" || config == "" {
		t.Fatal(`no node image; run eval "$(.ci/kind-node-image)" first`)
	}
	// kind would try to pull an image that is missing.
	r.Tool("docker", "image", "inspect", image).Exits(0)
	kindConfig, err := os.ReadFile(config)
	Must(t, err)
	r.Write("kind.yaml", string(kindConfig))
	r.Write(".kube/config", usersKubeconfig)
	r.Setenv("PLEXTEST_E2E_CLUSTER_NODE_IMAGE="+image, "PLEXTEST_E2E_CLUSTER_KIND_CONFIG=kind.yaml",
		"PLEXTEST_PRECLEAN_SCOPE=project", "KUBECONFIG="+r.Path(".kube/config"))
	t.Cleanup(func() {
		r.Run("preclean", "--force").Exits(0)
		if r.Read(".kube/config") != usersKubeconfig {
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

func nodesOfCluster(r *Repo, cluster string) []string {
	filter := "label=io.x-k8s.kind.cluster=" + cluster
	return strings.Fields(r.Tool("docker", "ps", "-aq", "--filter", filter).Exits(0).Stdout)
}

func wantClusterGone(r *Repo, cluster string) {
	r.T.Helper()
	state, _ := filepath.Glob(filepath.Join(r.Cache, "*", "state", "clusters", cluster))
	if nodes := nodesOfCluster(r, cluster); len(nodes)+len(state) > 0 {
		r.T.Errorf("%s left the nodes %q and the state %q", cluster, nodes, state)
	}
}

func wantClusterLogs(r *Repo, cluster, file, text string) {
	r.T.Helper()
	log := r.Read(filepath.Join("artifacts/e2e", cluster, cluster+"-control-plane", file))
	if !strings.Contains(log, text) {
		r.T.Errorf("the saved %s lacks %q:\n%s", file, text, log)
	}
}

func TestTheExampleOnARealCluster(t *testing.T) {
	r := kindRepo(t, "")
	Must(t, os.CopyFS(r.Dir, os.DirFS(filepath.Join(Checkout, "examples/greeter"))))
	networks := r.Tool("docker", "network", "ls", "-q", "--filter", "name=^kind$").Exits(0).Stdout

	o, run := r.RunJSON("all", "--keep")
	o.Exits(0).Shows("load greeter:e2e", "export KUBECONFIG=")
	WantVerdicts(t, run, "TestGreeting=pass", "TestGreeting=pass", "TestPageEscapesTheName=pass", "greets_test.sh=pass",
		"greets=pass", "greeting.spec.ts › greets the name in the form=pass")
	cluster := clusterIn(t, o.Output)
	kubeconfig := regexp.MustCompile(`export KUBECONFIG=(\S+)`).FindStringSubmatch(o.Output)[1]
	mounts := r.Tool("docker", "inspect", "--format", "{{range .Mounts}}{{.Name}}{{end}}", cluster+"-control-plane")
	volume := strings.TrimSpace(mounts.Exits(0).Stdout)
	r.Tool("docker", "volume", "inspect", volume).Exits(0)
	r.Run("preclean", "--dry-run").Exits(0).Shows("spared cluster " + cluster)

	r.Add(ChainsawSuite("quick", ChainsawTest("quick", "kubectl get pod greeter --namespace default")))
	broken := *r
	broken.Env = append(slices.Clone(r.Env), "PLEXTEST_E2E_BUILD=false")
	broken.Run("e2e", "--keep", "quick").Exits(1).Shows("e2e.build failed").Hides("delete cluster")
	r.Run("e2e", "--keep", "quick").Exits(0).Shows("reusing cluster "+cluster, "greeter:e2e has not changed").
		Hides("load greeter", "create cluster")

	// The same cluster, as a user's own: named by context, and neither created nor deleted.
	before, err := os.ReadFile(kubeconfig)
	Must(t, err)
	own := *r
	own.Env = slices.Clone(r.Env)
	own.Setenv("PLEXTEST_E2E_CLUSTER_PROVIDER=existing", "PLEXTEST_E2E_CLUSTER_CONTEXT=kind-"+cluster,
		"KUBECONFIG="+kubeconfig)
	own.Run("e2e", "quick").Exits(0).Shows("greeter:e2e has not changed").Hides("create cluster", "delete cluster")
	if after, _ := os.ReadFile(kubeconfig); string(after) != string(before) {
		t.Error("the existing cluster's kubeconfig was changed")
	}

	r.Write("greeting.go", strings.Replace(r.Read("greeting.go"), "Hello", "Goodbye", 1))
	o, run = r.RunJSON("e2e", "tests/e2e")
	o.Exits(1).Shows("reusing cluster", "load greeter:e2e", `step "read its greeting"`, "Goodbye, Ada!",
		"the cluster's logs are in")
	WantVerdicts(t, run, "greets=fail", "quick=pass")
	wantClusterLogs(r, cluster, "kubelet.log", "kubelet")
	wantClusterGone(r, cluster)
	r.Tool("docker", "volume", "inspect", volume).Exits(1)
	if now := r.Tool("docker", "network", "ls", "-q", "--filter", "name=^kind$").Stdout; now != networks {
		t.Errorf("kind's network was %q and is %q", networks, now)
	}

	r.Write("stale-kubeconfig", string(before))
	own.Setenv("KUBECONFIG=" + r.Path("stale-kubeconfig"))
	own.Run("e2e", "quick").Exits(3).Shows("does not answer")
}

var oneChainsawTest = ChainsawSuite("a", ChainsawTest("a", "true"))

// startCreating returns a run whose cluster has a node.
func startCreating(r *Repo, args ...string) (*Process, string) {
	r.T.Helper()
	p := r.Start(append([]string{"e2e"}, args...)...)
	p.Await("the cluster was being created", func() bool { return strings.Contains(p.Output(), "create cluster") })
	cluster := clusterIn(r.T, p.Output())
	p.Await("a node appeared", func() bool { return len(nodesOfCluster(r, cluster)) > 0 })
	return p, cluster
}

func TestCtrlCDuringCreationDeletesTheCluster(t *testing.T) {
	r := kindRepo(t, oneChainsawTest)
	p, cluster := startCreating(r, "--keep")
	p.Signal(syscall.SIGINT)
	p.Wait().Exits(130)
	wantClusterGone(r, cluster)

	// The engine goes on making a container after its client has been killed.
	WrapTool(r, "docker", `[ "$1" = run ] || exec "$real" "$@"
setsid --wait sh -c 'touch running; sleep 2; "$0" "$@"; touch made' "$real" "$@"`)
	p = r.Start("e2e")
	p.AwaitFile(r.Path("running"))
	p.Signal(syscall.SIGINT)
	p.Wait().Exits(130)
	r.Tool("sh", "-c", "until [ -e made ]; do sleep 0.1; done").Exits(0)
	wantClusterGone(r, cluster)
}

func TestPrecleanRemovesOnlyTheClustersOfOurDeadRuns(t *testing.T) {
	r := kindRepo(t, oneChainsawTest)
	dead, deadCluster := startCreating(r)
	alive, aliveCluster := startCreating(r)
	usersCluster := deadCluster + "-mine"
	r.Tool("docker", "create", "--name", usersCluster, "--label", "io.x-k8s.kind.cluster="+usersCluster,
		os.Getenv("PLEXTEST_E2E_CLUSTER_NODE_IMAGE")).Exits(0)
	defer r.Tool("docker", "rm", "-fv", usersCluster)
	alive.Signal(syscall.SIGSTOP)
	dead.Signal(syscall.SIGKILL)
	dead.Wait()

	kindRepo(t, "").Run("preclean", "--force").Exits(0).Hides(deadCluster)
	r.Run("preclean", "--dry-run").Exits(0).Shows("would remove cluster " + deadCluster)
	if len(nodesOfCluster(r, deadCluster)) == 0 {
		t.Fatal("a dry run or another project removed the cluster")
	}
	r.Run("preclean").Exits(0).Shows("removed cluster "+deadCluster, "spared cluster "+aliveCluster)
	wantClusterGone(r, deadCluster)
	if len(nodesOfCluster(r, aliveCluster)) == 0 || len(nodesOfCluster(r, usersCluster)) == 0 {
		t.Error("preclean removed a live run's cluster or the user's own")
	}
	r.Tool("docker", "rm", "-fv", usersCluster).Exits(0)
	alive.Signal(syscall.SIGCONT)
	alive.Signal(syscall.SIGTERM)
	alive.Wait().Exits(143)
	wantClusterGone(r, aliveCluster)
}

func TestAClusterThatDoesNotStartIsExit3WithItsLogs(t *testing.T) {
	for name, c := range map[string]struct{ more, shown string }{
		"kubeadm fails": {"- |\n  kind: ClusterConfiguration\n  kubernetesVersion: v1.2.3\n", "the cluster did not start"},
		"never ready": {
			"nodes: [{role: control-plane, extraMounts: [{hostPath: ./empty, containerPath: /etc/cni/net.d}]}]\n",
			"was not ready after 3s",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := kindRepo(t, "-- plextest.yaml --\ne2e: {cluster: {ready_timeout: 3s}}\n-- empty/.keep --\n"+oneChainsawTest)
			r.Write("kind.yaml", r.Read("kind.yaml")+c.more)
			o, run := r.RunJSON("e2e")
			o.Exits(3).Shows(c.shown)
			WantVerdicts(t, run, "a=not_run")
			cluster := clusterIn(t, o.Output)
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
	r.Setenv("KIND_EXPERIMENTAL_PROVIDER=nerdctl")
	o, run := r.RunJSON("e2e")
	o.Exits(0).Shows("KIND_EXPERIMENTAL_PROVIDER=nerdctl is not honoured")
	WantVerdicts(t, run, "TestReadsWhatTheSetUpMade=pass")
	wantClusterGone(r, clusterIn(t, o.Output))
}

func TestTheExamplesPodsCountForCoverage(t *testing.T) {
	r := kindRepo(t, "")
	Must(t, os.CopyFS(r.Dir, os.DirFS(filepath.Join(Checkout, "examples/greeter"))))
	o, run := r.RunJSON("e2e", "--cover")
	o.Exits(0)
	if lost := run.Pyramid().Lost; len(lost) > 0 || run.Coverage.Percent() < 90 {
		t.Errorf("the Pods cover %.1f%%, and lost %q", run.Coverage.Percent(), lost)
	}
}

func TestNoClusterStartsWhenEveryTestIsCached(t *testing.T) {
	r := kindRepo(t, "")
	Must(t, os.CopyFS(r.Dir, os.DirFS(filepath.Join(Checkout, "examples/greeter"))))
	const smoke = "e2e:\n  commands: [{name: smoke, run: kubectl get pod greeter}]\n"
	r.Write("plextest.yaml", strings.Replace(r.Read("plextest.yaml"), "\ne2e:\n", "\n"+smoke, 1))
	r.CommitAll()
	r.Run("e2e").Exits(0).Shows("create cluster", "smoke").Hides("(cached)")
	r.Run("e2e").Exits(0).Shows("smoke", "(cached)").Hides("create cluster", "kubectl")

	r.Write("greeting.go", strings.Replace(r.Read("greeting.go"), "Hello", "Goodbye", 1))
	r.Run("e2e", "tests/e2e", "--why").Exits(1).Shows("create cluster", "Goodbye, Ada!")
}
