//go:build integration

package containers

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/types"
	"github.com/testcontainers/testcontainers-go"

	"github.com/plextest/plextest/testutil/internal/spy"
)

func engineFor(t *testing.T) *engine {
	t.Helper()
	e := requireEngine(t)
	t.Cleanup(e.close)
	return e
}

// containersOf lists the containers of this test, running or not.
func containersOf(t *testing.T) []container.Summary {
	t.Helper()
	filters := client.Filters{}.Add("label", testLabel+"="+t.Name())
	for key, value := range testcontainers.GenericLabels() {
		filters.Add("label", key+"="+value)
	}
	list, err := engineFor(t).client.ContainerList(t.Context(), client.ContainerListOptions{All: true, Filters: filters})
	NewWithT(t).Expect(err).NotTo(HaveOccurred())
	return list.Items
}

// watch runs body as a test of its own, and checks that it leaves no container.
func watch(t *testing.T, body func(t *spy.T)) *spy.T {
	t.Helper()
	RequireDocker(t)
	watched := spy.Run(t, body)
	NewWithT(t).Expect(containersOf(t)).To(BeEmpty())
	return watched
}

// outcome puts the log beside the verdict, so that a failed match shows both.
func outcome(t *spy.T) string {
	return fmt.Sprintf("failed=%t skipped=%t\n%s", t.Failed(), t.Skipped(), t.Logged())
}

func failWith(parts ...string) types.GomegaMatcher {
	all := []types.GomegaMatcher{HavePrefix("failed=true skipped=false")}
	for _, part := range parts {
		all = append(all, ContainSubstring(part))
	}
	return WithTransform(outcome, And(all...))
}

func succeed() types.GomegaMatcher {
	return WithTransform(outcome, HavePrefix("failed=false skipped=false"))
}

func beADuration() types.GomegaMatcher {
	return WithTransform(time.ParseDuration, BeNumerically(">", 0))
}

// natsWith starts the NATS image with other arguments, to make it misbehave.
func natsWith(args ...string) starter[string] {
	return func(ctx context.Context, o *owner) (string, error) {
		ctr, err := o.run(ctx, natsBackend, testcontainers.WithCmd(args...), o.publish(natsPort, ""))
		if err != nil {
			return "", err
		}
		return awaitReady(ctx, ctr, natsPort, probeJetStream)
	}
}

func TestPassingTestReportsTheTimeAndLeavesNothing(t *testing.T) {
	g := NewWithT(t)
	var during []container.Summary
	watched := watch(t, func(watched *spy.T) {
		startForTest(watched, postgresBackend, startPostgres)
		during = containersOf(t)
	})

	g.Expect(watched).To(succeed())
	g.Expect(watched.Attrs()).To(And(HaveLen(1), HaveKeyWithValue("plextest.fixture.postgres", beADuration())))
	g.Expect(watched.Logged()).NotTo(ContainSubstring("logs of"))
	g.Expect(during).To(HaveExactElements(HaveField("Mounts", HaveLen(2))))
	for _, mounted := range during[0].Mounts {
		g.Expect(engineFor(t).client.VolumeInspect(t.Context(), mounted.Name, client.VolumeInspectOptions{})).Error().
			To(MatchError(errdefs.IsNotFound, "IsNotFound"))
	}
}

func TestFailingTestShowsTheLogs(t *testing.T) {
	watched := watch(t, func(t *spy.T) {
		startForTest(t, natsBackend, startNATS)
		t.Errorf("the test's own failure")
	})
	NewWithT(t).Expect(watched).To(failWith("logs of testutil-nats-", "Starting JetStream"))
}

func TestContainerThatExitsFailsTheTestWithItsLogs(t *testing.T) {
	watched := watch(t, func(t *spy.T) { startForTest(t, natsBackend, natsWith("-config", "/absent.conf")) })
	g := NewWithT(t)
	g.Expect(watched).To(failWith("start nats from "+natsBackend.image(), "exited with code 1", "/absent.conf"))
	g.Expect(watched.Attrs()).To(BeEmpty())
}

func TestContainerThatCannotStartIsRemoved(t *testing.T) {
	watched := watch(t, func(t *spy.T) {
		startForTest(t, natsBackend, func(ctx context.Context, o *owner) (testcontainers.Container, error) {
			return o.run(ctx, natsBackend, testcontainers.WithEntrypoint("/absent"))
		})
	})
	NewWithT(t).Expect(watched).To(failWith("start container", "/absent"))
}

func TestOpenPortIsNotReadiness(t *testing.T) {
	g := NewWithT(t)
	o := ownedBy(t)
	ctx, cancel := withTimeLimit(t.Context(), startupTimeout)
	defer cancel()
	// Without JetStream the server takes connections, but refuses the real request.
	ctr, err := o.run(ctx, natsBackend, testcontainers.WithCmd("-p", "4222"), o.publish(natsPort, ""))
	g.Expect(err).NotTo(HaveOccurred())

	g.Eventually(func() error {
		ctx, cancel := withTimeLimit(ctx, 500*time.Millisecond)
		defer cancel()
		_, err := awaitReady(ctx, ctr, natsPort, probeJetStream)
		return err
	}, startupTimeout).Should(MatchError(MatchRegexp(
		`^not ready within 500ms; the last attempt: .*jetstream not enabled`)))
}

func TestTimeLimits(t *testing.T) {
	g := NewWithT(t)
	var left time.Duration
	measure := func(ctx context.Context) {
		deadline, _ := ctx.Deadline()
		left = time.Until(deadline)
	}
	watch(t, func(t *spy.T) {
		startForTest(t, natsBackend, func(ctx context.Context, _ *owner) (int, error) { measure(ctx); return 0, nil })
	})
	g.Expect(left).To(BeNumerically("~", 60*time.Second, 5*time.Second))
	watch(t, func(t *spy.T) {
		startTogether(t, func(ctx context.Context, _ testing.TB, _ *owner) error { measure(ctx); return nil })
	})
	g.Expect(left).To(BeNumerically("~", 90*time.Second, 5*time.Second))
}

// stopRecorder notes the grace period with which a real container is terminated.
type stopRecorder struct {
	testcontainers.Container
	grace *time.Duration
}

func (r *stopRecorder) Terminate(ctx context.Context, opts ...testcontainers.TerminateOption) error {
	r.grace = testcontainers.NewTerminateOptions(ctx, opts...).StopTimeout()
	return r.Container.Terminate(ctx, opts...)
}

func TestTeardownGivesNoGracePeriod(t *testing.T) {
	var recorder stopRecorder
	watched := watch(t, func(t *spy.T) {
		startForTest(t, natsBackend, func(ctx context.Context, o *owner) (_ *stopRecorder, err error) {
			ignoreStop := testcontainers.WithConfigModifier(func(config *container.Config) { config.StopSignal = "SIGWINCH" })
			recorder.Container, err = o.run(ctx, natsBackend, ignoreStop)
			if err == nil {
				o.owned[0].handle = &recorder
			}
			return &recorder, err
		})
	})
	g := NewWithT(t)
	g.Expect(watched).To(succeed())
	g.Expect(recorder.grace).To(HaveValue(BeZero()))
}

func TestTestMayTerminateTheContainerItself(t *testing.T) {
	var err error
	watched := watch(t, func(t *spy.T) {
		err = startForTest(t, natsBackend, startNATS).Container.Terminate(t.Context())
	})
	g := NewWithT(t)
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(watched).To(succeed())
}

func TestStartsRunAtTheSameTime(t *testing.T) {
	meeting := make(chan struct{})
	meet := func(ctx context.Context, o *owner) (NATSFixture, error) {
		select {
		case meeting <- struct{}{}:
		case <-meeting:
		case <-ctx.Done():
			return NATSFixture{}, errors.New("the other start never began")
		}
		return startNATS(ctx, o)
	}
	var first, second NATSFixture
	watched := watch(t, func(t *spy.T) {
		startTogether(t, into(&first, natsBackend, meet), into(&second, natsBackend, meet))
	})

	g := NewWithT(t)
	g.Expect(watched).To(succeed())
	g.Expect(first.URL).NotTo(Equal(second.URL))
	g.Expect(watched.Attrs()).To(HaveKeyWithValue("plextest.fixtures", beADuration()))
}

func TestOneFailedStartEndsTheOthers(t *testing.T) {
	var neverReadyErr error
	neverReady := func(ctx context.Context, o *owner) (endpoint string, _ error) {
		endpoint, neverReadyErr = natsWith("-p", "4222")(ctx, o)
		return endpoint, neverReadyErr
	}
	watched := watch(t, func(t *spy.T) {
		startTogether(t,
			into(new(PostgresFixture), postgresBackend, startPostgres),
			into(new(string), natsBackend, neverReady),
			into(new(string), natsBackend, natsWith("-config", "/absent.conf")),
		)
	})
	g := NewWithT(t)
	g.Expect(watched).To(failWith("exited with code 1", "logs of testutil-postgres-"))
	g.Expect(neverReadyErr).NotTo(MatchError(ContainSubstring("not ready within")))
}
