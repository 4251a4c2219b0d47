//go:build integration && full

package containers

import (
	"context"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	. "github.com/onsi/gomega"
	"golang.org/x/oauth2"
)

// logIn fills in Dex's form as a browser would, and returns the code from the redirect.
func logIn(t *testing.T, authURL string) string {
	t.Helper()
	g := NewWithT(t)
	browser := http.Client{CheckRedirect: func(next *http.Request, _ []*http.Request) error {
		if strings.HasPrefix(next.URL.String(), DexRedirectURI) {
			return http.ErrUseLastResponse
		}
		return nil
	}}
	form, err := browser.Get(authURL)
	g.Expect(err).NotTo(HaveOccurred())
	defer form.Body.Close()
	login := url.Values{"login": {DexUserEmail}, "password": {DexUserPassword}}
	reply, err := browser.PostForm(form.Request.URL.String(), login)
	g.Expect(err).NotTo(HaveOccurred())
	defer reply.Body.Close()
	callback, err := reply.Location()
	g.Expect(err).NotTo(HaveOccurred(), reply.Status)
	return callback.Query().Get("code")
}

func TestDexIssuesTokensThatVerify(t *testing.T) {
	g := NewWithT(t)
	ctx := t.Context()
	dex := StartDex(t)
	g.Expect(dex.Issuer).To(HaveSuffix(":" + dex.HostPort + "/dex"))
	provider, err := oidc.NewProvider(ctx, dex.Issuer)
	g.Expect(err).NotTo(HaveOccurred())
	app := oauth2.Config{
		ClientID: dex.ClientID, ClientSecret: dex.ClientSecret, RedirectURL: DexRedirectURI,
		Endpoint: provider.Endpoint(), Scopes: []string{oidc.ScopeOpenID, "email", "profile"},
	}
	expectTheUser := func(token *oauth2.Token, err error) {
		t.Helper()
		g.Expect(err).NotTo(HaveOccurred())
		raw, _ := token.Extra("id_token").(string)
		verified, err := provider.Verifier(&oidc.Config{ClientID: DexClientID}).Verify(ctx, raw)
		g.Expect(err).NotTo(HaveOccurred())
		var claims map[string]any
		g.Expect(verified.Claims(&claims)).To(Succeed())
		g.Expect(claims).To(And(HaveKeyWithValue("email", DexUserEmail), HaveKeyWithValue("name", DexUserName)))
	}

	expectTheUser(app.Exchange(ctx, logIn(t, app.AuthCodeURL("state"))))
	expectTheUser(app.PasswordCredentialsToken(ctx, DexUserEmail, DexUserPassword))
	g.Expect(app.PasswordCredentialsToken(ctx, DexUserEmail, "wrong")).
		Error().To(MatchError(ContainSubstring("access_denied")))
}

func TestDexTriesAnotherPortWhenItsOwnIsTaken(t *testing.T) {
	g := NewWithT(t)
	_, taken, err := net.SplitHostPort(strings.TrimPrefix(StartNATS(t).URL, "nats://"))
	g.Expect(err).NotTo(HaveOccurred())

	picks := 0
	dex := startForTest(t, dexBackend, func(ctx context.Context, o *owner) (DexFixture, error) {
		return startDex(ctx, o, func() (string, error) {
			picks++
			if picks == 1 {
				return taken, nil
			}
			return freePort()
		})
	})
	g.Expect(dex.HostPort).NotTo(Equal(taken))
	g.Expect(oidc.NewProvider(t.Context(), dex.Issuer)).Error().NotTo(HaveOccurred())
}
