//go:build integration

package envtest

import (
	"errors"
	"os"
	"sync"
	"testing"
	"time"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apimachinery/pkg/runtime"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/config"
	"sigs.k8s.io/controller-runtime/pkg/envtest"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	metrics "sigs.k8s.io/controller-runtime/pkg/metrics/server"
)

const (
	assetsVariable = "KUBEBUILDER_ASSETS"
	startupTimeout = 60 * time.Second
	// plextest reads this attribute for its budget report.
	fixtureAttr = "plextest.fixture.envtest"
)

// StartEnvtest starts an API server with the built-in CRDs. It returns the config, a
// client, a manager that is not started, and a function that stops the server early;
// otherwise the server stops when the test ends. The client and the manager share a
// scheme of their own, to which the test may add types.
//
// KUBEBUILDER_ASSETS must name a directory with etcd and a kube-apiserver of 1.23 or later.
// If it is not set, the test is skipped. Any other problem is fatal. USE_EXISTING_CLUSTER is
// ignored, so your own cluster is never touched.
func StartEnvtest(t *testing.T) (*rest.Config, client.Client, manager.Manager, func()) {
	t.Helper()
	return start(t, nil)
}

// StartEnvtestWithCRDs is [StartEnvtest] with the CRDs under each of dirs as well. They
// replace built-in ones of the same name. Each directory needs a crds.sha256, in the format
// of sha256sum; a changed, missing or unlisted file is fatal.
//
// Every .yaml, .yml and .json file under the directory must be listed, and must hold only
// CRDs:
//
//	cd testdata/crds && sha256sum *.yaml > crds.sha256
func StartEnvtestWithCRDs(t *testing.T, dirs ...string) (*rest.Config, client.Client, manager.Manager, func()) {
	t.Helper()
	return start(t, dirs)
}

func start(t testing.TB, crdDirs []string) (*rest.Config, client.Client, manager.Manager, func()) {
	t.Helper()
	assets := os.Getenv(assetsVariable)
	began := time.Now()
	if assets == "" {
		t.Skipf("%s is not set: point it at a folder with kube-apiserver and etcd, "+
			"such as \"setup-envtest use -p path\" prints", assetsVariable)
	}
	crds, err := loadCRDs(crdDirs)
	if err != nil {
		t.Fatalf("%v", err)
	}
	scheme := runtime.NewScheme()
	if err := errors.Join(clientgoscheme.AddToScheme(scheme), apiextensionsv1.AddToScheme(scheme)); err != nil {
		t.Fatalf("build the scheme: %v", err)
	}

	cfg, stop := startServer(t, newEnvironment(scheme, crds), assets)
	kube, err := client.New(cfg, client.Options{Scheme: scheme})
	if err != nil {
		t.Fatalf("make the client: %v", err)
	}
	mgr, err := manager.New(cfg, manager.Options{
		Scheme: scheme,
		// Several managers in one process must not compete for a port or for controller names.
		Metrics:    metrics.Options{BindAddress: "0"},
		Controller: config.Controller{SkipNameValidation: new(true)},
	})
	if err != nil {
		t.Fatalf("make the manager: %v", err)
	}
	t.Attr(fixtureAttr, time.Since(began).Round(time.Millisecond).String())
	return cfg, kube, mgr, stop
}

func newEnvironment(scheme *runtime.Scheme, crds []*crd) *envtest.Environment {
	environment := &envtest.Environment{
		Scheme:                   scheme,
		CRDs:                     crds,
		CRDInstallOptions:        envtest.CRDInstallOptions{MaxTime: startupTimeout},
		ControlPlaneStartTimeout: startupTimeout,
		// USE_EXISTING_CLUSTER would put open schemas over the real ones in the user's cluster.
		UseExistingCluster: new(false),
	}
	// Without this, a watch that is still open holds up the server's exit for a minute.
	environment.ControlPlane.GetAPIServer().Configure().Set("shutdown-send-retry-after", "true")
	return environment
}

func startServer(t testing.TB, environment *envtest.Environment, assets string) (*rest.Config, func()) {
	t.Helper()
	output := &serverOutput{}
	apiServer := environment.ControlPlane.GetAPIServer()
	apiServer.Out = output
	apiServer.Err = output
	environment.ControlPlane.Etcd = &envtest.Etcd{Out: output, Err: output}

	cfg, err := environment.Start()
	if err != nil {
		// Start leaves both programs running when only a CRD was refused.
		err = errors.Join(err, environment.Stop())
		t.Fatalf("start kube-apiserver and etcd from %s=%s: %v\n%s", assetsVariable, assets, err, output)
	}
	stop := sync.OnceFunc(func() {
		if err := environment.Stop(); err != nil {
			t.Errorf("stop kube-apiserver and etcd: %v", err)
		}
	})
	t.Cleanup(stop)
	return cfg, stop
}
