package tiers

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
)

func (r *e2eRun) setUp(ctx context.Context, selected []*runner.Job) error {
	c := r.Config
	r.running = ctx
	tests, webSuites := r.sortOut(selected)
	r.turns = newTurns(len(tests), c.FailFast || r.settings.FailFast, c.Retries)
	program, err := r.checkTools(tests, webSuites)
	if err != nil {
		return err
	}
	if r.settings.Ignored != "" && len(tests) > 0 {
		r.Emit.Note("%s is not a Chainsaw Configuration, so it is not passed on", r.settings.Ignored)
	}
	scratch, err := r.Cache.Scratch()
	if err != nil {
		return err
	}
	switch r.provider {
	case config.ProviderKind:
		err = r.setUpKind(ctx, scratch)
	case config.ProviderExisting:
		err = r.setUpExisting(ctx, scratch)
	default:
		err = r.setUpNoCluster(ctx, scratch)
	}
	r.readyAt = time.Now()
	r.chainsaw = chainsaw.Runner{
		Program: program, Root: c.Root, Settings: r.settings, Env: r.env,
		NoCluster: r.provider == config.ProviderNone, Timeout: c.E2E.Timeout,
	}
	return err
}

func (r *e2eRun) sortOut(jobs []*runner.Job) (tests []chainsaw.Test, webSuites []*webSuite) {
	for _, job := range jobs {
		if len(job.Tests) == 1 {
			if test, ok := r.chainsawTests[[2]string{job.Suite, job.Tests[0]}]; ok {
				tests = append(tests, test)
				continue
			}
		}
		webSuites = append(webSuites, r.webSuites[slices.IndexFunc(r.webSuites, func(w *webSuite) bool { return w.name == job.Suite })])
	}
	return tests, webSuites
}

// checkTools names every missing tool at once, before anything slow has begun.
func (r *e2eRun) checkTools(tests []chainsaw.Test, webSuites []*webSuite) (chainsawProgram string, err error) {
	var missing []string
	need := func(program, why string) {
		if _, err := exec.LookPath(program); err != nil {
			missing = append(missing, program+" is not on PATH, and "+why)
		}
	}
	if len(tests) > 0 {
		if chainsawProgram, err = chainsaw.Program(); err != nil {
			missing = append(missing, err.Error())
		}
	}
	if at := slices.IndexFunc(tests, func(test chainsaw.Test) bool { return test.NeedsKubectl }); at >= 0 {
		need("kubectl", tests[at].File+" has an operation that needs it; install it")
	}
	if r.provider == config.ProviderKind {
		need("docker", "kind needs it; install Docker, or set e2e.cluster.provider to existing or none")
	}
	for _, web := range webSuites {
		if web.missing != nil && !slices.Contains(missing, web.missing.Error()) {
			missing = append(missing, web.missing.Error())
		}
	}
	if len(missing) > 0 {
		return "", fault.Environment("%s", strings.Join(missing, "\n"))
	}
	return chainsawProgram, nil
}

// environment is that of the set-up commands and the tests. It leads to no
// cluster but the one in kubeconfig, even when plextest itself runs in a Pod.
func (r *e2eRun) environment(kubeconfig, scratch string) []string {
	env := slices.Concat(r.Env, envPairs(r.Config.E2E.Env))
	if r.docker != nil {
		env = append(env, r.docker.env()...)
	}
	return append(env, "KUBECONFIG="+kubeconfig, "KUBECACHEDIR="+filepath.Join(scratch, "kube"), "KUBERNETES_SERVICE_HOST=", "KUBERNETES_MASTER=")
}

func (r *e2eRun) setUpKind(ctx context.Context, scratch string) error {
	recipe, err := cluster.ReadRecipe(r.Config)
	if err != nil {
		return err
	}
	if r.docker, err = r.openDocker(ctx, r.Config.E2E.Env, true); err != nil {
		return err
	}
	host := r.host()
	if r.kind, err = cluster.Claim(ctx, host, recipe); err != nil {
		return err
	}
	r.env = append(r.environment(r.kind.Kubeconfig(), scratch), "PLEXTEST_CLUSTER="+r.kind.Name)
	awaitReady := func(ctx context.Context) error { return r.kind.AwaitReady(ctx, r.Config.E2E.Cluster.ReadyTimeout) }

	return r.docker.guard(ctx, func(ctx context.Context) error {
		var built []cluster.Image
		both, either := errgroup.WithContext(ctx)
		both.Go(func() (err error) {
			built, err = r.buildImages(either)
			return err
		})
		both.Go(func() error {
			if err := r.kind.Start(either); err != nil || recipe.BringsOwnCNI {
				return err
			}
			return awaitReady(either)
		})
		if err := both.Wait(); err != nil {
			return err
		}
		if err := host.Load(ctx, r.kind.Name, built); err != nil {
			return err
		}
		if err := r.runSetupCommands(ctx); err != nil || !recipe.BringsOwnCNI {
			return err
		}
		return awaitReady(ctx)
	})
}

func (r *e2eRun) setUpExisting(ctx context.Context, scratch string) error {
	existing, err := cluster.OpenExisting(r.Config, scratch)
	if err != nil {
		return err
	}
	r.Emit.Note("cluster: your own, of context %q", existing.Context)
	if err := existing.Reach(ctx, r.environment(existing.Kubeconfig, scratch)); err != nil {
		return err
	}
	built, err := r.buildImages(ctx)
	if err != nil {
		return err
	}
	if len(built) > 0 {
		if err := r.loadIfKind(ctx, existing.KindName(), built); err != nil {
			return err
		}
	}
	r.env = r.environment(existing.Kubeconfig, scratch)
	return r.runSetupCommands(ctx)
}

func (r *e2eRun) loadIfKind(ctx context.Context, name string, built []cluster.Image) error {
	host := r.host()
	isKind, err := host.Has(ctx, name)
	if err != nil {
		return err
	}
	if !isKind {
		r.Emit.Note("the images were not loaded, since this is no kind cluster of this engine; push them in e2e.setup")
		return nil
	}
	return host.Load(ctx, name, built)
}

func (r *e2eRun) setUpNoCluster(ctx context.Context, scratch string) error {
	kubeconfig, err := cluster.Isolated(scratch)
	if err != nil {
		return err
	}
	if _, err := r.buildImages(ctx); err != nil {
		return err
	}
	r.env = r.environment(kubeconfig, scratch)
	return r.runSetupCommands(ctx)
}

func (r *e2eRun) host() cluster.Host {
	d := r.docker
	return cluster.Host{
		Engine: d.engine.Client, Env: slices.Concat(d.ownEnv, d.engine.Env()),
		Root: r.Config.Root, Self: r.Self, Timeout: r.Config.E2E.Timeout, Cache: r.Cache, Emit: r.Emit,
	}
}

func (r *e2eRun) buildImages(ctx context.Context) (images []cluster.Image, err error) {
	if line := r.Config.E2E.Build; line != "" {
		if err := r.runShellStep(ctx, "e2e.build", line, runner.Command{Env: r.Env}); err != nil {
			return nil, err
		}
	}
	if !r.needsImages("e2e") {
		return nil, nil
	}
	if r.docker == nil {
		if r.docker, err = r.openDocker(ctx, r.Config.E2E.Env, true); err != nil {
			return nil, err
		}
	}
	built, err := r.docker.buildImages(ctx, "e2e")
	for _, image := range built {
		// The others are only what these are built from.
		if slices.ContainsFunc(r.Config.Images, func(i config.Image) bool { return i.Name == image.Name && i.NeededBy("e2e") }) {
			images = append(images, cluster.Image{Name: image.Name, ID: image.ID})
		}
	}
	return images, err
}

// runSetupCommands lets what they start, such as a port-forward, live until the teardown.
func (r *e2eRun) runSetupCommands(ctx context.Context) error {
	var linger context.Context
	linger, r.endLingering = context.WithCancel(context.Background())
	for i, line := range r.Config.E2E.Setup {
		command := runner.Command{Env: r.env, Timeout: r.Config.E2E.Timeout, Linger: linger}
		if err := r.runShellStep(ctx, fmt.Sprint("e2e.setup.", i), line, command); err != nil {
			return err
		}
	}
	return nil
}
