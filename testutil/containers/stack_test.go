//go:build integration

package containers

import (
	"net/smtp"
	"strings"
	"testing"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/client"
	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

// The fixtures' images play the user's own here.

func TestAServiceReachesTheFixturesByName(t *testing.T) {
	g := NewWithT(t)
	stack := NewStack(t)
	pg := stack.StartPostgres()
	redis := stack.StartRedis()
	mailpit := stack.StartMailpit()

	// It listens only after a while, and after its work is done.
	backend := stack.Start(Service{
		Name:    "backend",
		Image:   redisBackend.image(),
		Env:     map[string]string{"REDIS": StackRedisAddress},
		Command: []string{"sh", "-c", `sleep 1 && redis-cli -u "redis://$REDIS" INCR starts && exec redis-server`},
		Ports:   []int{6379},
	})
	g.Expect(askRedis(t.Context(), redis.Address, "INCR starts")).To(Equal(":2"))
	g.Expect(backend.URL).To(Equal("http://" + backend.Endpoints[6379]))

	gateway := stack.Start(Service{
		Name:  "gateway",
		Image: mailpitBackend.image(),
		Env: map[string]string{
			"MP_SMTP_RELAY_HOST":       "mailpit",
			"MP_SMTP_RELAY_PORT":       strings.TrimPrefix(StackSMTPAddress, "mailpit:"),
			"MP_SMTP_RELAY_ALL":        "true",
			"MP_SMTP_DISABLE_RDNS":     "true",
			"MP_DISABLE_VERSION_CHECK": "true",
		},
		Ports:     []int{8025, 1025},
		ReadyPath: "/readyz",
	})
	text := []byte("To: ann@example.com\r\nSubject: Relayed\r\n\r\nHello\r\n")
	g.Expect(smtp.SendMail(gateway.Endpoints[1025], nil, "shop@example.com", []string{"ann@example.com"}, text)).
		To(Succeed())
	g.Expect(mailpit.ExpectMail(t, time.Minute, "ann@example.com").Subject).To(Equal("Relayed"))

	stack.Start(Service{
		Name:    "worker",
		Image:   postgresBackend.image(),
		Command: []string{"sh", "-c", `psql "$0" -c "CREATE TABLE done ()" && sleep 600`, StackPostgresDSN},
	})
	g.Eventually(func() error { return execSQL(t.Context(), pg.DSN, "TABLE done") }, startupTimeout).Should(Succeed())

	for _, ctr := range containersOf(t) {
		for _, port := range ctr.Ports {
			if bound := stack.owner.bindAddress(); bound.IsValid() && port.PublicPort != 0 {
				g.Expect(port.IP).To(Equal(bound), "a port of %s", ctr.Names)
			}
		}
	}
}

func TestAFailedStackShowsEveryLogAndLeavesNothing(t *testing.T) {
	g := NewWithT(t)
	inspect := func(name string) (client.NetworkInspectResult, error) {
		return engineFor(t).client.NetworkInspect(t.Context(), name, client.NetworkInspectOptions{})
	}
	var during client.NetworkInspectResult
	watched := watch(t, func(t *spy.T) {
		stack := NewStack(t)
		during, _ = inspect(stack.Network())
		stack.StartRedis()
		stack.Start(Service{
			Name:    "backend",
			Image:   redisBackend.image(),
			Command: []string{"sh", "-c", "echo no config; exit 3"},
			Ports:   []int{8080},
		})
	})
	g.Expect(watched).To(failWith("start backend", "exited with code 3", "no config", "Ready to accept connections"))
	g.Expect(during.Network.Labels).To(HaveKeyWithValue("org.testcontainers", "true"))
	g.Expect(during.Network.Labels).To(HaveKeyWithValue(testLabel, t.Name()))
	g.Expect(inspect(during.Network.Name)).Error().To(MatchError(errdefs.IsNotFound, "IsNotFound"))
}

func TestAWrongServiceFailsTheTest(t *testing.T) {
	t.Setenv("TESTUTIL_PULL", "never")
	const image = "localhost/absent:1"
	for want, service := range map[string]Service{
		"must be a host name":                 {Name: "my app", Image: image},
		"it needs an Image":                   {Name: "app"},
		"its ReadyPath needs a port":          {Name: "app", Image: image, ReadyPath: "/"},
		"80800 is not a port":                 {Name: "app", Image: image, Ports: []int{80800}},
		"build or pull it first":              {Name: "app", Image: image},
		"already has a container named taken": {Name: "taken", Image: image},
	} {
		NewWithT(t).Expect(watch(t, func(t *spy.T) {
			stack := NewStack(t)
			stack.names.Store("taken", true)
			stack.Start(service)
		})).To(failWith(want))
	}
}
