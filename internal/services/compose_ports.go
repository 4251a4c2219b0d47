package services

import (
	"context"
	"errors"
	"net"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/moby/moby/api/types/container"

	"github.com/plextest/plextest/internal/docker"
)

const (
	// forwardWait is for a healthy service. An engine in a virtual machine forwards its port a little late.
	forwardWait = 5 * time.Second
	// listenWait is for a service with no health check, which may still be starting.
	listenWait = 30 * time.Second
	// proxyPatience is how long the engine's proxy gets to find that nothing listens behind it.
	proxyPatience = 100 * time.Millisecond
)

// awaitPorts waits until the published TCP ports answer. One that does not is only
// a warning, since a service can publish a port that it opens later or never.
func (p *project) awaitPorts(ctx context.Context) {
	var waits sync.WaitGroup
	var warning sync.Mutex
	for _, c := range p.containers {
		limit := listenWait
		if c.state.Health != nil {
			limit = forwardWait
		}
		if p.settings.SetupTimeout > 0 {
			limit = min(limit, p.settings.SetupTimeout)
		}
		for _, port := range c.tcpPorts() {
			address := net.JoinHostPort(p.hostOf(boundTo(port)), strconv.Itoa(int(port.PublicPort)))
			waits.Go(func() {
				if awaitAnswer(ctx, address, limit, func() bool { return p.hasExited(ctx, c) }) {
					return
				}
				warning.Lock()
				defer warning.Unlock()
				p.Emit.Warn("compose: nothing answers on port %d of %s, at %s, after %s; "+
					"if nothing should, remove it from the service's ports", port.PrivatePort, c.service, address, limit)
			})
		}
	}
	waits.Wait()
}

// tcpPorts returns each published TCP port once, as address would choose it.
func (c serviceContainer) tcpPorts() (ports []docker.Port) {
	for _, port := range c.ports {
		repeated := len(ports) > 0 && ports[len(ports)-1].PrivatePort == port.PrivatePort
		if port.Type == "tcp" && !repeated {
			ports = append(ports, port)
		}
	}
	return ports
}

func (p *project) hasExited(ctx context.Context, c serviceContainer) bool {
	var inspected struct{ State container.State }
	err := p.engine.Get(ctx, "show a service", "/containers/"+c.id+"/json", nil, &inspected)
	return err == nil && !inspected.State.Running
}

// awaitAnswer returns false only if the limit passes: an interrupt and an exit have reports of their own.
func awaitAnswer(ctx context.Context, address string, limit time.Duration, exited func() bool) bool {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for !answers(limited, address) && !exited() {
		select {
		case <-limited.Done():
			return ctx.Err() != nil
		case <-time.After(proxyPatience):
		}
	}
	return true
}

// answers wants a connection that stays open. The engine's proxy accepts every
// connection to a published port, and closes it if nothing listens in the container.
func answers(ctx context.Context, address string) bool {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return false
	}
	defer conn.Close()
	if conn.SetReadDeadline(time.Now().Add(proxyPatience)) != nil {
		return false
	}
	_, err = conn.Read(make([]byte, 1))
	return err == nil || errors.Is(err, os.ErrDeadlineExceeded)
}
