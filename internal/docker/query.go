package docker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/client"
)

// plainClient makes the requests whose responses the Docker client may fail to decode.
// That client rejects a whole list for one address in an unexpected form, such as
// podman's gateway "<nil>".
type plainClient struct {
	http.Client
	base string
}

func newPlainClient(api *client.Client) *plainClient {
	c := &plainClient{base: "http://" + client.DummyHost}
	if at, err := client.ParseHostURL(api.DaemonHost()); err == nil && at.Scheme == "tcp" {
		c.base = "http://" + at.Host + strings.TrimSuffix(at.Path, "/")
	}
	// The client's dialer also speaks TLS, where the engine does.
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) { return api.Dialer()(ctx) }
	c.Transport = &http.Transport{DialContext: dial}
	return c
}

func (c *plainClient) get(ctx context.Context, path string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.base+path, nil)
	if err != nil {
		return nil, err
	}
	return c.Do(request)
}

// errServer is an internal error of the engine, which may not recur on a retry.
var errServer = errors.New("internal error")

// Get decodes the engine's response into a value that has only the fields which the
// caller needs. what describes the request in an error, as with Request.
func (e *Engine) Get(ctx context.Context, what, path string, query url.Values, into any) error {
	return e.Request(ctx, what, func(ctx context.Context) error {
		// An engine can fail a listing because something in it has just been removed.
		for tries := 1; ; tries++ {
			err := e.getOnce(ctx, "/v"+e.APIVersion+path+"?"+query.Encode(), into)
			isListing := query != nil
			transient := errors.Is(err, errServer) || (isListing && errdefs.IsNotFound(err))
			if tries == 4 || !transient {
				return err
			}
			time.Sleep(50 * time.Millisecond)
		}
	})
}

func (e *Engine) getOnce(ctx context.Context, path string, into any) error {
	response, err := e.plain.get(ctx, path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusOK {
		return json.NewDecoder(response.Body).Decode(into)
	}
	text, _ := io.ReadAll(io.LimitReader(response.Body, 4096))
	refusal := struct{ Message string }{strings.TrimSpace(string(text))}
	_ = json.Unmarshal(text, &refusal) // A proxy may answer in plain text.
	switch response.StatusCode {
	case http.StatusNotFound:
		return fmt.Errorf("%w: %s", errdefs.ErrNotFound, refusal.Message)
	case http.StatusInternalServerError:
		return fmt.Errorf("%w: %s", errServer, refusal.Message)
	}
	return fmt.Errorf("%s: %s", response.Status, refusal.Message)
}

// Identity is what an engine says about itself.
type Identity struct {
	Podman bool
	// Now is the time by the engine's clock, which in a virtual machine can be far from ours.
	Now time.Time
}

// Identify asks the engine what it is.
func (e *Engine) Identify(ctx context.Context) (id Identity, err error) {
	err = e.Request(ctx, "answer a ping", func(ctx context.Context) (err error) {
		id, err = e.plain.ping(ctx)
		return err
	})
	return id, err
}

func (c *plainClient) ping(ctx context.Context) (Identity, error) {
	response, err := c.get(ctx, "/_ping")
	if err != nil {
		return Identity{}, err
	}
	defer response.Body.Close()
	// Reading the answer lets the connection be used again.
	if _, err := io.Copy(io.Discard, response.Body); err != nil {
		return Identity{}, err
	}
	if response.StatusCode != http.StatusOK {
		return Identity{}, errors.New(response.Status)
	}
	id := Identity{Podman: response.Header.Get("Libpod-Api-Version") != ""}
	id.Now, err = http.ParseTime(response.Header.Get("Date"))
	if err != nil {
		id.Now = time.Now()
	}
	return id, nil
}
