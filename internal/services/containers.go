package services

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/moby/moby/api/types/container"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/result"
)

// serviceContainer is a container of the project, as it was when compose up ended.
type serviceContainer struct {
	id      string
	service string
	state   container.State
	// ports are the published ones, TCP and IPv4 first.
	ports []docker.Port
}

func (p *project) inspect(ctx context.Context) (err error) {
	p.containers, err = p.listContainers(ctx)
	return err
}

func (p *project) listContainers(ctx context.Context) (found []serviceContainer, err error) {
	label := docker.ComposeProjectLabel + "=" + string(p.lease.ID)
	listed, err := p.engine.Containers(ctx, docker.Filter{"label": label})
	for _, c := range listed {
		var inspected struct{ State container.State }
		if err := p.engine.Get(ctx, "show a service", "/containers/"+c.ID+"/json", nil, &inspected); err != nil {
			return nil, err
		}
		ports := slices.DeleteFunc(c.Ports, func(port docker.Port) bool { return port.PublicPort == 0 })
		slices.SortFunc(ports, func(a, b docker.Port) int {
			return cmp.Or(
				cmp.Compare(a.PrivatePort, b.PrivatePort),
				cmp.Compare(a.Type, b.Type),
				boundTo(a).Compare(boundTo(b)),
			)
		})
		service := c.Labels[docker.ComposeServiceLabel]
		found = append(found, serviceContainer{c.ID, service, inspected.State, ports})
	}
	slices.SortFunc(found, func(a, b serviceContainer) int { return cmp.Compare(a.service, b.service) })
	return found, err
}

// boundTo is the zero address for a port that is published on every interface.
func boundTo(port docker.Port) netip.Addr {
	address, _ := netip.ParseAddr(port.IP)
	return address
}

func (p *project) address(ref config.Reference) (string, error) {
	var started []string
	for _, c := range p.containers {
		started = append(started, c.service)
		for _, port := range c.ports {
			if c.service == ref.Name && port.PrivatePort == ref.Port {
				return addressPart(ref, p.hostOf(boundTo(port)), int(port.PublicPort)), nil
			}
		}
	}
	if !slices.Contains(started, ref.Name) {
		return "", fmt.Errorf("%s: no service named %s was started; name one of %s, or add it to %s.compose.services",
			ref, ref.Name, strings.Join(slices.Compact(started), ", "), p.settings.Tier)
	}
	return "", fmt.Errorf(`%s: the service %s does not publish port %d; add "%[3]d" to its ports`,
		ref, ref.Name, ref.Port)
}

// addressPart returns what a reference asks for of an address.
func addressPart(ref config.Reference, host string, port int) string {
	switch ref.Part {
	case "host":
		return host
	case "port":
		return strconv.Itoa(port)
	}
	return net.JoinHostPort(host, strconv.Itoa(port))
}

// hostOf returns where this machine reaches a port that the engine has bound to an address.
func (p *project) hostOf(bound netip.Addr) string {
	if bound.IsValid() && !bound.IsUnspecified() && !bound.IsLoopback() {
		return bound.String()
	}
	if override := p.Env.Get("TESTCONTAINERS_HOST_OVERRIDE"); override != "" {
		return override
	}
	if engine, err := url.Parse(p.engine.Host); err == nil && engine.Scheme != "npipe" && engine.Hostname() != "" {
		return engine.Hostname()
	}
	if bound.IsLoopback() {
		return bound.String()
	}
	return "127.0.0.1"
}

// addresses lists the published ports in brackets, for a person.
func (p *project) addresses() string {
	var list []string
	for _, c := range p.containers {
		for _, port := range c.ports {
			address, _ := p.address(config.Reference{Name: c.service, Port: port.PrivatePort})
			list = append(list, fmt.Sprintf("%s's %d at %s", c.service, port.PrivatePort, address))
		}
	}
	if len(list) == 0 {
		return ""
	}
	return " (" + strings.Join(slices.Compact(list), ", ") + ")"
}

// startTimes gives each service the time from compose's start until it was ready.
func (p *project) startTimes(began time.Time) (spans []result.Span) {
	whole := time.Since(began)
	for _, c := range p.containers {
		// The engine's clock can differ from ours, and a reused service was ready long ago.
		elapsed := c.readyAt().Sub(began)
		if elapsed <= 0 || elapsed > whole {
			elapsed = whole
		}
		spans = append(spans, spanOf(c.service, began, elapsed))
	}
	return spans
}

// readyAt can be late, since the engine remembers only the last few health checks.
func (c serviceContainer) readyAt() time.Time {
	if c.state.Health != nil {
		for _, check := range c.state.Health.Log {
			if check.ExitCode == 0 {
				return check.End
			}
		}
	}
	started, _ := time.Parse(time.RFC3339Nano, c.state.StartedAt)
	return started
}
