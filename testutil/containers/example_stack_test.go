//go:build integration

package containers

import "testing"

// A team's Bootstrap gives each test a whole platform. This one is only compiled, since its images are made up.
func ExampleNewStack() {
	bootstrap := func(t *testing.T) (gatewayURL string, mail MailpitFixture) {
		stack := NewStack(t)
		stack.StartPostgres()
		stack.StartRedis()
		mail = stack.StartMailpit()
		stack.Start(Service{
			Name:      "backend",
			Image:     "localhost/shop/backend:integration",
			Env:       map[string]string{"DSN": StackPostgresDSN, "SMTP": StackSMTPAddress},
			Ports:     []int{8080},
			ReadyPath: "/healthz",
		})
		gateway := stack.Start(Service{
			Name:  "gateway",
			Image: "localhost/shop/gateway:integration",
			Env:   map[string]string{"BACKEND": "http://backend:8080", "REDIS": StackRedisAddress},
			Ports: []int{8080},
		})
		return gateway.URL, mail
	}
	_ = bootstrap
}
