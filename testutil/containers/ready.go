//go:build integration

package containers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/testcontainers/testcontainers-go"
)

const (
	probeInterval = 25 * time.Millisecond
	// probeTimeout ends an attempt whose connection was accepted and then ignored.
	probeTimeout = 10 * time.Second
	// proxyPatience is how long the engine's proxy gets to find that nothing listens.
	proxyPatience = 250 * time.Millisecond
)

// awaitReady repeats a real request to a port until it succeeds, and returns that port's
// host:port. Unlike testcontainers' strategies, it says why the last attempt failed.
func awaitReady(
	ctx context.Context, ctr testcontainers.Container, port string,
	probe func(ctx context.Context, endpoint string) error,
) (endpoint string, err error) {
	attempt := func() (err error) {
		ctx, cancel := context.WithTimeout(ctx, probeTimeout)
		defer cancel()
		if endpoint == "" {
			endpoint, err = ctr.PortEndpoint(ctx, port, "")
			if err != nil {
				return err
			}
		}
		return probe(ctx, endpoint)
	}

	lastErr := errors.New("none finished")
	for {
		err := attempt()
		if err == nil {
			return endpoint, nil
		}
		if deadline, ok := ctx.Deadline(); ctx.Err() == nil && (!ok || time.Now().Before(deadline)) {
			lastErr = err
		}
		if state, err := ctr.State(ctx); err == nil && !state.Running {
			return "", fmt.Errorf("the container exited with code %d before it was ready: see its logs", state.ExitCode)
		}
		select {
		case <-ctx.Done():
			return "", fmt.Errorf("%w; the last attempt: %w", context.Cause(ctx), lastErr)
		case <-time.After(probeInterval):
		}
	}
}

// probeHTTP returns a probe that wants a 2xx reply to a GET of path.
func probeHTTP(path string) func(context.Context, string) error {
	return func(ctx context.Context, endpoint string) error {
		_, err := httpGet(ctx, "http://"+endpoint+"/"+strings.TrimPrefix(path, "/"), nil)
		return err
	}
}

// probeTCP wants a connection that stays open. The engine's proxy accepts every
// connection to a published port, and closes it if nothing listens in the container.
func probeTCP(ctx context.Context, endpoint string) error {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", endpoint)
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := conn.SetReadDeadline(time.Now().Add(proxyPatience)); err != nil {
		return err
	}
	if _, err := conn.Read(make([]byte, 1)); err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		return fmt.Errorf("nothing listens behind %s: %w", endpoint, err)
	}
	return nil
}

// httpGet is a probe's GET request. The header may be nil.
func httpGet(ctx context.Context, url string, header http.Header) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	request.Header = header
	return httpDo(request)
}

// httpDo returns the body of a 2xx reply. It uses no proxy and keeps no connection.
func httpDo(request *http.Request) ([]byte, error) {
	direct := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := direct.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode/100 != 2 {
		return nil, fmt.Errorf("%s %s: %s: %.300s",
			request.Method, request.URL, response.Status, strings.TrimSpace(string(body)))
	}
	return body, err
}
