//go:build integration

package containers

import (
	"context"
	"errors"
	"fmt"
	"regexp"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/api/types/network"
	"github.com/testcontainers/testcontainers-go"
)

// Service is an image of your own to run in a [Stack].
type Service struct {
	// Name is its host name in the stack. Name and Image are required.
	Name  string
	Image string
	Env   map[string]string
	// Command replaces the image's CMD.
	Command []string
	// Ports are the TCP ports to publish. The service is ready when something listens on each.
	// With none, it is ready once it has started.
	Ports []int
	// ReadyPath, if set, must also answer a GET on the first port with a 2xx status.
	ReadyPath string
	// Options add anything else, such as files or a wait strategy.
	Options []testcontainers.ContainerCustomizer
}

// ServiceFixture is a running [Service].
type ServiceFixture struct {
	Container testcontainers.Container
	Endpoints map[int]string // the host:port at which the test reaches each of Service.Ports
	URL       string         // http://host:port for the first port
}

// Start runs an image of your own in the stack, and waits until it is ready.
func (s *Stack) Start(service Service) ServiceFixture {
	s.t.Helper()
	if err := service.validate(); err != nil {
		s.t.Fatalf("the service %q: %v", service.Name, err)
	}
	return startInStack(s, backend{name: service.Name, defaultImage: service.Image}, service.start)
}

var hostName = regexp.MustCompile(`^[a-zA-Z0-9][\w.-]*$`)

func (s Service) validate() error {
	switch {
	case !hostName.MatchString(s.Name):
		return errors.New("its Name must be a host name, such as backend")
	case s.Image == "":
		return errors.New("it needs an Image")
	case s.ReadyPath != "" && len(s.Ports) == 0:
		return errors.New("its ReadyPath needs a port in Ports")
	}
	for _, port := range s.Ports {
		if port < 1 || port > 65535 {
			return fmt.Errorf("%d is not a port", port)
		}
	}
	return nil
}

func tcpPort(port int) string { return fmt.Sprintf("%d/tcp", port) }

func (s Service) start(ctx context.Context, o *owner) (ServiceFixture, error) {
	options := []testcontainers.ContainerCustomizer{testcontainers.WithEnv(s.Env), testcontainers.WithCmd(s.Command...)}
	for _, port := range s.Ports {
		options = append(options, o.publish(tcpPort(port), ""))
	}
	if len(s.Ports) == 0 {
		options = append(options, o.bindExposedPorts(ctx, s.Image))
	}
	ctr, err := o.run(ctx, backend{name: s.Name, defaultImage: s.Image}, append(options, s.Options...)...)
	if err != nil {
		return ServiceFixture{}, err
	}
	fixture := ServiceFixture{Container: ctr, Endpoints: map[int]string{}}
	for i, port := range s.Ports {
		probe := probeTCP
		if i == 0 && s.ReadyPath != "" {
			probe = probeHTTP(s.ReadyPath)
		}
		endpoint, err := awaitReady(ctx, ctr, tcpPort(port), probe)
		if err != nil {
			return ServiceFixture{}, err
		}
		fixture.Endpoints[port] = endpoint
		if i == 0 {
			fixture.URL = "http://" + endpoint
		}
	}
	return fixture, nil
}

// bindExposedPorts is for a container that publishes no port. testcontainers then
// publishes all that its image exposes, and would do so on every interface.
func (o *owner) bindExposedPorts(ctx context.Context, image string) testcontainers.CustomizeRequestOption {
	// The modifier runs after any pull. If the image cannot be inspected, testcontainers says so next.
	return testcontainers.WithHostConfigModifier(func(config *container.HostConfig) {
		inspected, err := o.client.ImageInspect(ctx, image)
		if err != nil || inspected.Config == nil {
			return
		}
		config.PortBindings = network.PortMap{}
		for exposed := range inspected.Config.ExposedPorts {
			if port, err := network.ParsePort(exposed); err == nil {
				config.PortBindings[port] = []network.PortBinding{{HostIP: o.bindAddress()}}
			}
		}
	})
}
