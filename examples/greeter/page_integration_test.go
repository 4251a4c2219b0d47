//go:build integration

package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
)

func TestPageEscapesTheName(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(servePage))
	defer server.Close()

	response, err := http.Get(server.URL + "?name=" + url.QueryEscape("<b>"))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	if want := "<h1>Hello, &lt;b&gt;!</h1>"; !strings.Contains(string(body), want) {
		t.Errorf("the page lacks %s:\n%s", want, body)
	}
}
