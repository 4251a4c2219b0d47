// Package docker finds the engine, watches that it stays up, and keeps track of
// which runs of plextest are using it.
package docker

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"time"

	"github.com/moby/moby/client"
	"github.com/moby/moby/client/pkg/versions"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
)

// ErrNoEngine says that nothing listens where an engine could be. An engine
// that is there and cannot be used gives a different error.
var ErrNoEngine = errors.New("no Docker engine")

// StartEngine is the cure for ErrNoEngine.
const StartEngine = "start one, or point DOCKER_HOST at one that runs"

// greetingTimeout is how long to wait for an engine's first response.
const greetingTimeout = 6 * time.Second

// Engine is a Docker engine that has answered.
type Engine struct {
	// Host is its address, in the form of DOCKER_HOST.
	Host string
	// Source says how it was found, such as "DOCKER_HOST" or "the colima socket".
	Source     string
	APIVersion string
	Client     *client.Client

	plain *plainClient
	env   environ.Env
}

// Find returns the engine that the docker CLI would use under env, or else the
// first that answers at a well-known socket. Close it after use.
func Find(ctx context.Context, env environ.Env) (*Engine, error) {
	endpoints, err := endpointsFor(env)
	if err != nil {
		return nil, err
	}
	return firstEngine(ctx, endpoints, env)
}

func firstEngine(ctx context.Context, endpoints []endpoint, env environ.Env) (*Engine, error) {
	stoppedContext := ""
	for _, at := range endpoints {
		engine, err := at.connect(ctx, env)
		switch {
		case err == nil:
			engine.Source += stoppedContext
			return engine, nil
		case !errors.Is(err, ErrNoEngine):
			return nil, err
		case at.explicit:
			return nil, fault.Environment("%w at %s, from %s", ErrNoEngine, at.host, at.source)
		case at.context != "":
			stoppedContext = ", since " + at.source + " is not running"
		}
	}
	return nil, fault.Environment("%w at the current context or any well-known socket", ErrNoEngine)
}

// Require is Find for a command that cannot work without an engine.
func Require(ctx context.Context, env environ.Env) (*Engine, error) {
	engine, err := Find(ctx, env)
	if errors.Is(err, ErrNoEngine) {
		err = fault.WithCure(err, StartEngine)
	}
	return engine, err
}

func (at endpoint) connect(ctx context.Context, env environ.Env) (*Engine, error) {
	api, err := at.newClient(env)
	if err != nil {
		return nil, fault.Environment("cannot use the Docker engine at %s, from %s: %w", at.host, at.source, err)
	}
	greeting, cancel := context.WithTimeout(ctx, greetingTimeout)
	defer cancel()
	// The client reports every failure to connect in the same words, so a plain dial finds the cause.
	conn, err := api.Dialer()(greeting)
	if err == nil {
		conn.Close()
		_, err = api.Ping(greeting, client.PingOptions{NegotiateAPIVersion: true})
	}
	if err == nil {
		return &Engine{
			Host:       at.host,
			Source:     at.source,
			APIVersion: api.ClientVersion(),
			Client:     api,
			plain:      newPlainClient(api),
			env:        at.variables(env),
		}, nil
	}
	api.Close()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, at.explain(err)
}

func (at endpoint) newClient(env environ.Env) (*client.Client, error) {
	var options []client.Opt
	if at.tls != nil {
		config, err := at.tls.config()
		if err != nil {
			return nil, err
		}
		options = append(options, client.WithHTTPClient(&http.Client{
			Transport: &http.Transport{TLSClientConfig: config}, CheckRedirect: client.CheckRedirect,
		}))
	}
	return client.New(append(options, client.WithHost(at.host), client.WithAPIVersion(env.Get("DOCKER_API_VERSION")))...)
}

func (at endpoint) explain(err error) error {
	engine := fmt.Sprintf("the Docker engine at %s, from %s,", at.host, at.source)
	dial, _ := errors.AsType[*net.OpError](err)
	switch {
	case errors.Is(err, os.ErrPermission):
		return fault.WithCure(fault.Environment("%s refuses permission", engine),
			"join the group that owns its socket, usually docker, and log in again")
	case errors.Is(err, context.DeadlineExceeded), os.IsTimeout(err):
		return fault.WithCure(fault.Environment("%s did not answer within %s", engine, greetingTimeout), "restart it")
	case errors.Is(err, os.ErrNotExist), dial != nil && dial.Op == "dial":
		return ErrNoEngine
	}
	return fault.WithCure(fault.Environment("%s cannot be used: %w", engine, err), "see whether docker version works")
}

// Env returns the variables that point testcontainers and the docker CLI at this engine.
func (e *Engine) Env() []string { return slices.Clone(e.env) }

// HasNetworkDeadlock reports whether the engine is older than Docker 23. Those can
// hang until restarted when two containers leave one network at the same moment:
// https://github.com/moby/moby/pull/42545.
func (e *Engine) HasNetworkDeadlock() bool { return versions.LessThan(e.APIVersion, "1.42") }

// String returns the engine's address and how it was found.
func (e *Engine) String() string { return fmt.Sprintf("%s (%s)", e.Host, e.Source) }

// Close ends the connections to the engine.
func (e *Engine) Close() {
	_ = e.Client.Close()
	e.plain.CloseIdleConnections()
}

// answerTimeout bounds a request that does no heavy work, for an engine that
// answers pings and nothing else.
const answerTimeout = 15 * time.Second

// Request makes a quick request, such as for a list, and reports a failure as an environment
// fault. what describes the request in the error message, as in "list its containers".
func (e *Engine) Request(ctx context.Context, what string, request func(context.Context) error) error {
	bounded, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	err := request(bounded)
	_, unanswered := errors.AsType[*url.Error](err)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case bounded.Err() != nil:
		timedOut := fault.Environment("the Docker engine at %s did not %s within %s", e.Host, what, answerTimeout)
		return fault.WithCure(timedOut, "restart it")
	case client.IsErrConnectionFailed(err), unanswered:
		return e.wentAway(err)
	}
	return fault.Environment("the Docker engine at %s would not %s: %w", e.Host, what, err)
}

func (e *Engine) wentAway(err error) error {
	return fault.WithCure(fault.Environment("the Docker engine at %s went away\n%w", e.Host, err),
		"restart it and run again")
}
